// The light around the LEDs: their colours added up on a coarse grid, and blurred.

const BORDER = 3; // cells beyond each edge of the canvas
const SAMPLES = 500;

export class Glow {
  // `cell` is in canvas pixels. Among LEDs that are all fully on, the glow reaches `strength`.
  // With `lift`, lone LEDs glow more and crowds less, which suits shapes of uneven density.
  constructor(camera, cell, strength, lift) {
    this.strength = strength;
    this.lift = lift;
    this.camera = camera;
    this.cell = cell;
    this.columns = Math.ceil(camera.width / cell) + 2 * BORDER;
    this.rows = Math.ceil(camera.height / cell) + 2 * BORDER;
    this.light = new Float32Array(3 * this.columns * this.rows);
    this.spare = new Float32Array(this.light.length);
    this.canvas = Object.assign(document.createElement("canvas"), {
      width: this.columns,
      height: this.rows,
    });
    this.context = this.canvas.getContext("2d");
    this.image = this.context.createImageData(this.columns, this.rows);
    this.image.data.fill(255);
    this.typical = this.#typicalLight();
  }

  paint(colors) {
    this.#spread(colors);
    const { light, strength, lift, typical } = this;
    const data = this.image.data;
    for (let from = 0, to = 0; from < light.length; from += 3, to += 4) {
      const brightest = Math.max(light[from], light[from + 1], light[from + 2]);
      const gain = (strength * (1 + lift)) / (typical + (lift * brightest) / 255);
      data[to] = light[from] * gain;
      data[to + 1] = light[from + 1] * gain;
      data[to + 2] = light[from + 2] * gain;
    }
    this.context.putImageData(this.image, 0, 0);
  }

  // Onto the canvas itself, or onto the finer grid of another glow.
  drawOn(context, finer = null) {
    const unit = finer ? this.cell / finer.cell : this.cell;
    const corner = (finer ? BORDER : 0) - BORDER * unit;
    context.drawImage(this.canvas, corner, corner, this.columns * unit, this.rows * unit);
  }

  #spread(colors) {
    const { light, spare, columns, rows, cell } = this;
    const { x, y, scene } = this.camera;
    const row = 3 * columns;
    light.fill(0);
    for (let index = 0; index < scene.count; index++) {
      const across = x[index] / cell + BORDER - 0.5;
      const down = y[index] / cell + BORDER - 0.5;
      if (!(across > 0 && down > 0 && across < columns - 1 && down < rows - 1)) continue;
      const right = across - (across | 0);
      const lower = down - (down | 0);
      const corner = (down | 0) * row + 3 * (across | 0);
      for (let channel = 0; channel < 3; channel++) {
        const value = colors[3 * index + channel];
        const at = corner + channel;
        light[at] += value * (1 - right) * (1 - lower);
        light[at + 3] += value * right * (1 - lower);
        light[at + row] += value * (1 - right) * lower;
        light[at + row + 3] += value * right * lower;
      }
    }
    blur(light, spare, 3);
    blur(spare, light, row);
  }

  // The light at a well-surrounded LED when all are at 1, however densely they hang.
  #typicalLight() {
    const { x, y, scene, width, height } = this.camera;
    this.#spread(new Uint8Array(3 * scene.count).fill(1));
    const found = [];
    for (let index = 0; index < scene.count; index += Math.ceil(scene.count / SAMPLES)) {
      if (!(x[index] >= 0 && y[index] >= 0 && x[index] < width && y[index] < height)) continue;
      const column = Math.floor(x[index] / this.cell) + BORDER;
      const row = Math.floor(y[index] / this.cell) + BORDER;
      found.push(this.light[3 * (row * this.columns + column)]);
    }
    found.sort((a, b) => a - b);
    return found[Math.floor(0.7 * found.length)] ?? 1;
  }
}

// Along one direction, in which neighbours are `step` apart.
function blur(from, to, step) {
  for (let at = 2 * step; at < from.length - 2 * step; at++) {
    const near = from[at - step] + from[at + step];
    const far = from[at - 2 * step] + from[at + 2 * step];
    to[at] = 0.36 * from[at] + 0.245 * near + 0.075 * far;
  }
}
