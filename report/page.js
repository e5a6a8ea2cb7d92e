"use strict";
(() => {
  const grid = JSON.parse(document.getElementById("hover").textContent);
  const readout = document.getElementById("readout");

  // Each varint is 1 + the zigzag code of a second difference, or 0 before the
  // length of a run of empty cells.
  function decode(band) {
    const bytes = atob(band.data), values = new Float64Array(grid.cols * grid.rows).fill(NaN);
    let at = 0, cell = 0, last = 0, slope = 0;
    const next = () => {
      for (let n = 0, shift = 0; ; shift += 7) {
        const byte = bytes.charCodeAt(at++);
        n |= (byte & 127) << shift;
        if (!(byte > 127)) return n;
      }
    };
    while (at < bytes.length) {
      const code = next() - 1;
      if (code < 0) {
        cell += next();
        continue;
      }
      slope += (code >> 1) ^ -(code & 1);
      last += slope;
      values[cell++] = band.low + band.step * last;
    }
    return values;
  }

  // Bilinear interpolation in a lattice, leaving out its empty points.
  function interpolate(value, cols, rows, x, y) {
    const col = Math.min(Math.max(Math.floor(x), 0), cols - 2), row = Math.min(Math.max(Math.floor(y), 0), rows - 2);
    let sum = 0, total = 0;
    for (const [c, r] of [[col, row], [col + 1, row], [col, row + 1], [col + 1, row + 1]]) {
      const v = value(r * cols + c), weight = (1 - Math.abs(x - c)) * (1 - Math.abs(y - r));
      if (!Number.isNaN(v)) {
        sum += weight * v;
        total += weight;
      }
    }
    return sum / total;
  }

  function format(v, decimals) {
    const digits = Math.floor(Math.log10(Math.abs(v))) + 1 + decimals;
    if (digits < 1) v = Math.round(v * 10 ** decimals) / 10 ** decimals || 0;
    const places = Math.min(Math.max(decimals, 0), 20);
    const text = (decimals > 6 && Math.abs(v) < 1e-3) || Math.abs(v) >= 1e10
      ? v.toExponential(Math.min(Math.max(digits - 1, 0), 16))
      : v.toLocaleString("en-GB", {minimumFractionDigits: places, maximumFractionDigits: places});
    return text.replace(/-/g, "−");
  }

  function position(across, down) {
    if (!grid.globe) {
      const [left, top, right, bottom] = grid.corners;
      return [left + across * (right - left), top + down * (bottom - top)]
        .map((v, k) => grid.names[k] + ": " + format(v, grid.decimals));
    }
    const n = Math.sqrt(grid.globe.length);
    const [x, y, z] = [0, 1, 2].map(k => interpolate(i => grid.globe[i][k], n, n, across * (n - 1), down * (n - 1)));
    const angle = (a, sides) => format(Math.abs(a) * 180 / Math.PI, grid.decimals) + "°" + sides[+(a >= 0)];
    return ["Longitude: " + angle(Math.atan2(y, x), "WE"), "Latitude: " + angle(Math.atan2(z, Math.hypot(x, y)), "SN")];
  }

  function show(event, bands) {
    const image = event.currentTarget;
    const p = new DOMPoint(event.clientX, event.clientY).matrixTransform(image.getScreenCTM().inverse());
    const across = (p.x - image.x.baseVal.value) / image.width.baseVal.value;
    const down = (p.y - image.y.baseVal.value) / image.height.baseVal.value;
    const values = bands.map(band => {
      band.values = band.values || decode(band);
      return interpolate(i => band.values[i], grid.cols, grid.rows, across * grid.cols - 0.5, down * grid.rows - 0.5);
    });
    readout.hidden = Number.isNaN(values[0]);
    if (readout.hidden) return;
    const lines = bands.map((band, k) => {
      // A small standard error gets three digits, as far as the data hold them.
      const wanted = k > 0 && values[k] > 0 ? 2 - Math.floor(Math.log10(values[k])) : -Infinity;
      return band.name + ": " + format(values[k], Math.min(Math.max(band.decimals, wanted), band.decimals + 1));
    });
    readout.textContent = position(across, down).concat(lines).join("\n");
    const beside = (at, size, room) => Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14) + "px";
    readout.style.left = beside(event.clientX, readout.offsetWidth, document.documentElement.clientWidth);
    readout.style.top = beside(event.clientY, readout.offsetHeight, document.documentElement.clientHeight);
  }

  const hide = () => { readout.hidden = true; };
  // A map's first image is its surface. Its clipping keeps the pointer to the domain.
  for (const [id, bands] of Object.entries(grid.maps)) {
    for (const map of document.querySelectorAll(`#${id}, #${id}-se`)) {
      const image = map.querySelector("image");
      map.classList.add("readable");
      image.classList.add("map");
      image.addEventListener("pointermove", event => show(event, bands));
      image.addEventListener("pointerdown", event => show(event, bands));
      image.addEventListener("pointerleave", event => event.pointerType === "touch" || hide());
    }
  }
  addEventListener("scroll", hide, {passive: true});
})();
