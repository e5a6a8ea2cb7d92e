# Writes data.csv, and in reference.txt R's model matrix for each formula:
# the formula, then a line to each column with its name and values. The first
# 12 rows are fitted, and the rest are new data. Run in this folder with
#   LC_ALL=C.UTF-8 Rscript reference.R
invisible(Sys.setlocale("LC_COLLATE", "C"))
set.seed(1)
n <- 15
d <- data.frame(
  z = round(rnorm(n), 2), a = round(runif(n, 1, 9), 2), b = round(rnorm(n), 2), c = round(rnorm(n), 2),
  f = rep_len(c("peat", "clay", "Sand"), n), g = rep_len(c("u", "u", "v", "v"), n),
  code = rep_len(c(10, 2, 2, 33, 10), n), wet = rep_len(c(TRUE, FALSE), n),
  "net area" = round(runif(n, 1, 2), 1), b.depth = 1:n, "é" = n:1, check.names = FALSE
)
write.csv(d, "data.csv", row.names = FALSE, quote = FALSE)
formulas <- c(
  "z ~ a + b", "z ~ 1 + a", "z ~ a:b + c + a", "z ~ b:a + a*b", "z ~ a*b*c", "z ~ (a + b + c)^2", "z ~ (a + b + c + g)^3",
  "z ~ a*b*c - a:b:c - b", "z ~ a - a + b + a", "z ~ (a + b)*(c + g)", "z ~ (a + b):(c + g)", "z ~ a + a",
  "z ~ f", "z ~ f*g", "z ~ f:g", "z ~ f + f:g", "z ~ g + f:g", "z ~ a:f", "z ~ a*f", "z ~ f + a:f", "z ~ a + f:a",
  "z ~ a:f + a:g", "z ~ a:f:g + a:f", "z ~ a*f*g", "z ~ f/a", "z ~ f/g/a", "z ~ (f + g)/a", "z ~ f + g %in% f",
  "z ~ factor(code)", "z ~ as.factor(code):a + code", "z ~ factor(b.depth%%3)", "z ~ factor(code/4)", "z ~ factor(a>5)",
  "z ~ relevel(factor(f), ref='peat')", "z ~ factor(g,levels=c('v','u'))", "z ~ wet", "z ~ wet:a", "z ~ wet*g", "z ~ !wet",
  "z ~ I(a>5) + (b<=0)", "z ~ I(a>3&b<0)", "z ~ I(f=='peat')*a", "z ~ I(f%in%c('clay','peat'))", "z ~ I(code%in%c(2,33))",
  "z ~ as.numeric(g!='u')", "z ~ ifelse(wet,a,-b)", "z ~ log(a)+log2(a)+log10(a)+log1p(a)+log(a,base=3)",
  "z ~ sqrt(a)+exp(-b)+abs(b)+sin(2*pi*a/12)", "z ~ I(a^2)+I(a*b)+I(a/b)+I((a+1)**2)+I(-a^2)+pmax(a-5,0)",
  "z ~ I(a/1000)+I(a/1e5)+I(a*0.0001)+I(a*.50)+I(a*123456)", "z ~ `net area`*g + log(`net area`) + `a`", "z ~ b.depth + é",
  "z ~ scale(a)*g + I(scale(b)^2)", "z ~ I(a-mean(a)) + I(b/sd(b))", "z ~ poly(a,3)", "z ~ poly(a,1)",
  "z ~ poly(log(a),degree=2):f", "z ~ poly(a,2,raw=TRUE)*poly(b,2)", "z ~ a + offset(log(a)) + offset(b)"
)
sink("reference.txt")
for (text in formulas) {
  fitted <- model.frame(as.formula(text), d[1:12, ])
  all <- model.frame(terms(fitted), d)
  m <- model.matrix(terms(fitted), all)[, -1, drop = FALSE]
  # R would take the constants inside I() from the new data, so leave it out.
  if (grepl("I\\((scale|a-mean)", text)) m <- model.matrix(terms(fitted), fitted)[, -1, drop = FALSE]
  m <- cbind(m, offset = model.offset(all))
  cat(text, "\n", sep = "")
  for (j in seq_len(ncol(m))) cat(colnames(m)[j], "\t", paste(signif(m[, j], 12), collapse = " "), "\n", sep = "")
  cat("\n")
}
