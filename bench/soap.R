# Prints the seconds that mgcv takes to fit a soap film to a folder written by
# `ssrfit dataset horseshoe`: the best of five calls, with 32 interior knots and
# a boundary basis of 40, as in Sangalli, Ramsay and Ramsay (2013).
suppressMessages(library(mgcv))
folder <- commandArgs(trailingOnly = TRUE)[1]
data <- read.csv(file.path(folder, "data.csv"))

text <- paste(readLines(file.path(folder, "boundary.geojson"), warn = FALSE), collapse = "")
text <- sub('.*"coordinates"', "", text)
ring <- matrix(as.numeric(regmatches(text, gregexpr("-?[0-9.]+(e[-+]?[0-9]+)?", text))[[1]]), nrow = 2)
# The film is solved on a grid, which needs the data a little inside its edge.
centre <- pmin(pmax(ring[1, ], 0), 3)
bend <- ring[1, ] < 0
spine <- rbind(ifelse(bend, 0.5 * ring[1, ] / sqrt(colSums(ring^2)), centre),
               ifelse(bend, 0.5 * ring[2, ] / sqrt(colSums(ring^2)), 0.5 * sign(ring[2, ])))
ring <- spine + 1.05 * (ring - spine)
boundary <- list(list(x = ring[1, ], y = ring[2, ]))
knots <- expand.grid(x = seq(-0.5, 3, by = 0.5), y = c(-0.6, -0.3, 0.3, 0.6))

seconds <- replicate(5, system.time(
  gam(z ~ w1 + w2 + s(x, y, k = 40, bs = "so", xt = list(bnd = boundary)), knots = knots, data = data)
)[["elapsed"]])
cat(min(seconds))
