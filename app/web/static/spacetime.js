// The whole run as one picture: position across, time upward, elevation as colour.
import { h } from "./dom.js";
import { brief, rounded } from "./format.js";
import { Plot } from "./plot.js";

const SHADES = 256;

export function spacetime({ scenario }, onPick) {
  let view = null;
  let time = 0;
  const plot = new Plot("The surface over position and time", paint, { right: 68 });
  plot.onPick(onPick);
  const [picture, ramp] = [h("canvas"), h("canvas", { width: 1, height: SHADES })];

  function paint() {
    if (view) {
      const { answer, query, extent } = view;
      const { left, right, top, bottom } = plot.box;
      const peak = Math.max(-extent[0], extent[1]) || 1;
      plot.xAxis(scenario.domain, "x (m)");
      plot.yAxis([0, answer.t.at(-1)], "t (s)");
      colourIn(answer.eta, peak, palette());
      plot.context.imageSmoothingQuality = "high";
      plot.context.drawImage(picture, left, top, right - left, bottom - top);
      plot.context.drawImage(ramp, right + 10, top, 8, bottom - top);
      plot.text("η (m)", right + 10, 8, "left");
      for (const [value, y] of [
        [peak, top + 4],
        [0, (top + bottom) / 2],
        [-peak, bottom - 4],
      ]) {
        plot.text(brief(rounded(value, 2)), right + 23, y, "left");
      }
      query.gauges.forEach((position, index) => plot.gauge(index, position));
    }
    plot.cursor("y", time);
  }

  /** The colours from the highest crest down to the deepest trough, one 32-bit pixel each. */
  function palette() {
    const context = ramp.getContext("2d", { willReadFrequently: true });
    const shade = context.createLinearGradient(0, 0, 0, SHADES);
    const stops = ["crest-2", "crest-1", "level", "trough-1", "trough-2"];
    stops.forEach((name, index) => shade.addColorStop(index / (stops.length - 1), plot.colour(name)));
    context.fillStyle = shade;
    context.fillRect(0, 0, 1, SHADES);
    return new Uint32Array(context.getImageData(0, 0, 1, SHADES).data.buffer);
  }

  function colourIn(eta, peak, colours) {
    const [height, width] = [eta.length, eta[0].length];
    const image = new ImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    const middle = (SHADES - 1) / 2;
    eta.forEach((frame, index) => {
      const row = (height - 1 - index) * width;
      for (let i = 0; i < width; i++) pixels[row + i] = colours[Math.round(middle * (1 - frame[i] / peak))];
    });
    Object.assign(picture, { width, height }).getContext("2d").putImageData(image, 0, 0);
  }

  return {
    element: h(
      "section.panel.spacetime",
      null,
      h("h2", null, "Space and time"),
      h("div.result", null, plot.element),
    ),
    show(next) {
      view = next;
      plot.draw();
    },
    seek(next) {
      time = next;
      plot.cursor("y", time);
    },
  };
}
