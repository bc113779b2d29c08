// Drawing a page's pictures, and going between their pixels and the problem's points.

class Album {
  constructor(images) {
    this.images = images;
    this.loading = new Map();
  }

  image(number) {
    if (!this.loading.has(number)) {
      const image = new Image();
      this.loading.set(number, new Promise(done => image.onload = () => done(image)));
      image.src = "data:image/webp;base64," + this.images[number];
    }
    return this.loading.get(number);
  }

  // A picture is a whole image, perhaps with a patch over it. The old one stays until both load.
  async draw(canvas, layers) {
    canvas.wanted = layers;
    const images = await Promise.all(layers.map(number => this.image(number)));
    if (canvas.wanted !== layers) return;
    [canvas.width, canvas.height] = [images[0].width, images[0].height];
    images.forEach(image => canvas.getContext("2d").drawImage(image, 0, 0));
  }
}

// x and y are shares of the picture. Outside the flat plots there is no point.
function pointAt(plots, x, y) {
  for (const { place: [left, top, width, height], origin, across, down } of plots) {
    const u = (x - left) / width, v = (y - top) / height;
    if (u >= 0 && u <= 1 && v >= 0 && v <= 1)
      return origin.map((start, i) => start + u * across[i] + v * down[i]);
  }
  return null;
}

// Where a point is drawn, in shares of the plot. On the graph of one variable it has no height.
function placeOf({ origin, across, down }, point) {
  const units = across.map((a, i) => Math.hypot(a, down[i]) || Infinity);
  const dot = (a, b) => units.reduce((sum, unit, i) => sum + (a[i] / unit) * (b[i] / unit), 0);
  const offset = origin.map((start, i) => (point[i] ?? start) - start);
  const aa = dot(across, across), ad = dot(across, down), dd = dot(down, down);
  const a = dot(offset, across), d = dot(offset, down), determinant = aa * dd - ad * ad;
  return dd ? [(a * dd - d * ad) / determinant, (d * aa - a * ad) / determinant] : [a / aa, null];
}

// The answer with all that counts as right around it, and the reply as a cross.
function drawReplies(canvas, plots, { answer, reach }, reply) {
  const style = getComputedStyle(canvas), pen = canvas.getContext("2d");
  const colour = name => style.getPropertyValue("--" + name);
  const { clientWidth: wide, clientHeight: high } = canvas;
  [canvas.width, canvas.height] = [wide * devicePixelRatio, high * devicePixelRatio];
  pen.scale(devicePixelRatio, devicePixelRatio);

  function stroke(lines, ink) {
    pen.beginPath();
    lines.forEach(line => line.forEach(([x, y], i) => i ? pen.lineTo(x, y) : pen.moveTo(x, y)));
    for (const [name, width] of [["paper", 5], [ink, 2.5]]) {
      Object.assign(pen, { strokeStyle: colour(name), lineWidth: width, lineCap: "round" });
      pen.stroke();
    }
  }

  for (const plot of plots) {
    const [left, top, width, height] = plot.place.map((share, i) => share * (i % 2 ? high : wide));
    const pixel = point => {
      const [u, v] = placeOf(plot, point);
      return [left + u * width, top + (v ?? 0.5) * height];
    };
    const upright = point => [top, top + height].map(y => [pixel(point)[0], y]);
    const around = (angle, share) =>
      answer.map((x, i) => x + share * ([Math.cos(angle), Math.sin(angle)][i] * reach[i] || 0));
    const angles = Array.from({ length: 49 }, (_, i) => i * Math.PI / 24);
    const isGraph = plot.origin.length === 1;
    pen.save();
    pen.beginPath();
    pen.rect(left, top, width, height);
    pen.clip();
    if (isGraph) stroke([upright(around(0, 1)), upright(around(0, -1))], "green");
    else stroke([1, 0.04].map(share => angles.map(angle => pixel(around(angle, share)))), "green");
    if (reply) {
      const [x, y] = pixel(reply);
      const cross = [7, -7].map(rise => [[x - 7, y - rise], [x + 7, y + rise]]);
      stroke(isGraph ? [upright(reply)] : cross, "text");
    }
    pen.restore();
  }
}
