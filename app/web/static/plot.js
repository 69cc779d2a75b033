// A canvas with axes, sharp at any size and pixel density, in the colours of the style sheet.
import { h } from "./dom.js";
import { brief, number } from "./format.js";
import { clamp, scale, ticks } from "./numbers.js";

export const SERIES = 6;
export const FOM_LINE = { colour: "fom", width: 1.75, dash: [6, 4] };

const plots = new WeakMap();
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  for (const element of document.querySelectorAll(".plot")) plots.get(element).draw();
});

export class Plot {
  /** `paint(plot)` draws everything; it is called by `draw`, and whenever the size or the theme changes. */
  constructor(label, paint, margin = {}) {
    this.paint = paint;
    this.margin = { left: 48, right: 12, top: 24, bottom: 38, ...margin };
    this.canvas = h("canvas", { role: "img", "aria-label": label });
    this.element = h("div.plot", null, this.canvas);
    this.context = this.canvas.getContext("2d");
    plots.set(this.element, this);
    new ResizeObserver(([{ contentRect }]) => {
      this.size = contentRect;
      this.draw();
    }).observe(this.element);
  }

  draw() {
    if (!this.size?.width) return;
    const { canvas, context, margin } = this;
    const { width, height } = this.size;
    const [columns, rows] = [width, height].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== columns || canvas.height !== rows)
      Object.assign(canvas, { width: columns, height: rows });
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    this.style = getComputedStyle(canvas);
    context.font = `11px ${this.style.fontFamily}`;
    context.lineJoin = "round";
    this.box = {
      left: margin.left,
      right: width - margin.right,
      top: margin.top,
      bottom: height - margin.bottom,
    };
    this.x = this.y = null;
    this.paint(this);
  }

  colour(name) {
    return this.style.getPropertyValue(`--${name}`).trim();
  }

  text(text, x, y, align = "center", colour = "muted") {
    Object.assign(this.context, { fillStyle: this.colour(colour), textAlign: align, textBaseline: "middle" });
    this.context.fillText(text, x, y);
  }

  xAxis(range, label) {
    const { left, right, bottom } = this.box;
    this.x = scale(range, [left, right]);
    for (const value of ticks(range, (right - left) / 55)) {
      this.segment(this.x(value), bottom, this.x(value), bottom + 4, { colour: "edge" });
      this.text(number(value, 8), this.x(value), bottom + 14);
    }
    this.text(label, (left + right) / 2, bottom + 30);
  }

  /** An axis over the whole height, or over the band of pixels from `bottom` to `top`. */
  yAxis(range, label, { bottom = this.box.bottom, top = this.box.top, values, name = brief } = {}) {
    const { left, right } = this.box;
    this.y = scale(range, [bottom, top]);
    for (const value of values ?? ticks(range, Math.abs(bottom - top) / 26)) {
      const y = Math.round(this.y(value)) + 0.5;
      this.segment(left - 4, y, right, y, { colour: "grid" });
      this.text(name(value), left - 8, y, "right");
    }
    if (label) this.text(label, 0, 8, "left");
    return this.y;
  }

  segment(x0, y0, x1, y1, style) {
    this.context.beginPath();
    this.context.moveTo(x0, y0);
    this.context.lineTo(x1, y1);
    this.#stroke(style);
  }

  line(xs, ys, style, y = this.y) {
    this.#trace(xs, ys, y);
    this.#stroke(style);
  }

  /** Fills from a curve down to the foot of the plot, shading from one colour at `top` to another. */
  area(xs, ys, [upper, lower], y = this.y, top = this.box.top) {
    const { context, box } = this;
    this.#trace(xs, ys, y);
    context.lineTo(this.x(xs.at(-1)), box.bottom);
    context.lineTo(this.x(xs[0]), box.bottom);
    const shade = context.createLinearGradient(0, top, 0, box.bottom);
    shade.addColorStop(0, this.colour(upper));
    shade.addColorStop(1, this.colour(lower));
    context.fillStyle = shade;
    context.fill();
  }

  /** A numbered pin at the top of the plot, with a line down through it. */
  gauge(index, position) {
    const { context, box } = this;
    const [x, colour] = [this.x(position), `series-${index % SERIES}`];
    this.segment(x, box.top, x, box.bottom, { colour, width: 1.25 });
    context.beginPath();
    context.arc(x, box.top - 2, 8, 0, 2 * Math.PI);
    context.fillStyle = this.colour(colour);
    context.fill();
    this.text(String(index + 1), x, box.top - 1.5, "center", "panel");
  }

  /** A pointer's place, held inside the axes, in pixels. */
  pixel(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    const { box } = this;
    return [
      clamp(event.clientX - left, box.left, box.right),
      clamp(event.clientY - top, box.top, box.bottom),
    ];
  }

  /** Calls back with the x of each click. */
  onPick(callback) {
    this.canvas.classList.add("pickable");
    this.canvas.onclick = (event) => this.x && callback(this.x.invert(this.pixel(event)[0]));
  }

  /** A line across one axis. It is an element, so moving it repaints nothing. */
  cursor(axis, value) {
    this.marker ??= this.element.appendChild(h("div.cursor"));
    this.marker.hidden = !this[axis];
    if (!this[axis]) return;
    const { left, right, top, bottom } = this.box;
    const at = this[axis](value) - 0.5;
    const [x, y, width, height] = axis === "x" ? [at, top, 1, bottom - top] : [left, at, right - left, 1];
    const style = { transform: `translate(${x}px, ${y}px)`, width: `${width}px`, height: `${height}px` };
    Object.assign(this.marker.style, style);
  }

  #trace(xs, ys, y) {
    this.context.beginPath();
    for (let i = 0; i < xs.length; i++) this.context.lineTo(this.x(xs[i]), y(ys[i]));
  }

  #stroke({ colour, width = 1, dash = [] }) {
    Object.assign(this.context, { strokeStyle: this.colour(colour), lineWidth: width });
    this.context.setLineDash(dash);
    this.context.stroke();
  }
}
