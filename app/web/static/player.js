// The clock: play, pause and scrub.
import { button, h } from "./dom.js";
import { clamp, roundStep, snap } from "./numbers.js";

const FRAMES_PER_SECOND = 24;
const SCRUB_STEPS = 240;

/** Starts paused at `start`, or playing if that is null. `onRest` hears when the user stops or moves the clock. */
export function player(start, { onTime, onRest, signal }) {
  let time = start ?? 0;
  let playing = start === null && !matchMedia("(prefers-reduced-motion: reduce)").matches;
  let [end, intervals, waiting] = [0, 1, true];
  let lastTick = null;
  const toggle = button("", () => setPlaying(!playing), ".play");
  const scrubber = h("input", { type: "range", min: 0, max: SCRUB_STEPS, value: 0, "aria-label": "Time" });
  const clock = h("span.clock");

  scrubber.oninput = () => {
    seek((scrubber.valueAsNumber / SCRUB_STEPS) * end);
    setPlaying(false);
  };

  function seek(next) {
    time = clamp(next, 0, end);
    const decimals = clamp(Math.ceil(2.5 - Math.log10(end)), 0, 6);
    scrubber.value = (time / end) * SCRUB_STEPS;
    scrubber.ariaValueText = `${time.toFixed(decimals)} s`;
    scrubber.style.setProperty("--played", time / end);
    clock.textContent = `t = ${time.toFixed(decimals)} s`;
    onTime(time);
  }

  function setPlaying(next) {
    playing = next;
    toggle.ariaLabel = playing ? "Pause" : "Play";
    toggle.classList.toggle("playing", playing);
    onRest();
  }

  function tick(now) {
    if (signal.aborted) return;
    // A hidden tab gets no ticks: resume where it was rather than jump.
    const seconds = Math.min((now - (lastTick ?? now)) / 1000, 0.1);
    lastTick = now;
    if (playing && !waiting) seek(time >= end ? 0 : time + (seconds * FRAMES_PER_SECOND * end) / intervals);
    requestAnimationFrame(tick);
  }

  /** The clock stands still on a draft, at one of its frames, so that a drag shows only what it changes. */
  function show(view) {
    waiting = !view || view.draft;
    toggle.disabled = scrubber.disabled = !view;
    if (!view) return;
    [end, intervals] = [view.answer.t.at(-1), view.answer.t.length - 1];
    seek(view.draft ? snap(time, end / intervals) : time);
  }

  setPlaying(playing);
  show(null);
  requestAnimationFrame(tick);
  return {
    element: h("div.player", null, toggle, scrubber, clock),
    show,
    restingTime: () => (playing ? null : end ? snap(time, roundStep(end, 1e5)) : time),
  };
}
