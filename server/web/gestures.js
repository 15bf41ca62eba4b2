// Moves the view and its cursor by mouse, touch and keyboard.
import { arrowOf, isShortcut } from "./dom.js";

/** @typedef {import("./view.js").View} View */

export const ZOOM_STEP = 1.6;
const CURSOR_STEP = 8; // pixels
const PAN_STEP = 60;
const WHEEL_LINE = 30;
const WHEEL_RATE = 0.002; // per pixel
const PINCH_RATE = 0.01; // a touchpad's pinch arrives as the wheel with Ctrl

/**
 * The middle of one or two pointers, and the distance between them.
 * @param {Map<number, number[]>} pointers
 */
function gripOf(pointers) {
  const [a, b = a] = pointers.values();
  const spread = Math.hypot(a[0] - b[0], a[1] - b[1]);
  return { column: (a[0] + b[0]) / 2, row: (a[1] + b[1]) / 2, spread };
}

/** @param {HTMLElement} map @param {View} view */
function followPointers(map, view) {
  /** @type {Map<number, number[]>} */
  const pressed = new Map();
  /** @param {PointerEvent} event */
  const point = (event) => view.setCursor(view.frame.pointAt(event.offsetX, event.offsetY));
  map.addEventListener("pointerdown", (event) => {
    if (event.button === 0) {
      map.setPointerCapture(event.pointerId);
      pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
      point(event);
    }
  });
  map.addEventListener("pointermove", (event) => {
    if (!pressed.has(event.pointerId)) {
      point(event);
      return;
    }
    const before = gripOf(pressed);
    pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
    const after = gripOf(pressed);
    view.pan(after.column - before.column, after.row - before.row);
    if (before.spread > 0 && after.spread > 0) {
      view.zoom(after.spread / before.spread, view.frame.pointAt(after.column, after.row));
    }
  });
  map.addEventListener("pointerup", (event) => pressed.delete(event.pointerId));
  map.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  map.addEventListener("pointerleave", (event) => {
    if (event.pointerType === "mouse") {
      view.setCursor(null);
    }
  });
}

/**
 * The first step shows it in the middle; at the edge it pushes the view.
 * @param {View} view
 * @param {number[]} arrow
 */
function stepCursor(view, [right, up]) {
  const { frame, cursor } = view;
  if (!cursor || !frame.contains([...cursor, ...cursor])) {
    view.setCursor(frame.pointAt(frame.width / 2, frame.height / 2));
    return;
  }
  const [dx, dy] = [right * CURSOR_STEP, -up * CURSOR_STEP];
  const next = frame.pointAt(frame.column(cursor[0]) + dx, frame.row(cursor[1]) + dy);
  if (!frame.contains([...next, ...next])) {
    view.pan(-dx, -dy);
  }
  view.setCursor(next);
}

/** @param {KeyboardEvent} event @param {View} view @returns {boolean} whether the key is ours */
function obeyKey(event, view) {
  const arrow = arrowOf(event);
  if (arrow && event.shiftKey) {
    view.pan(-arrow[0] * PAN_STEP, arrow[1] * PAN_STEP);
  } else if (arrow) {
    stepCursor(view, arrow);
  } else if (["+", "=", "-"].includes(event.key)) {
    view.zoom(event.key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP, view.cursor ?? undefined);
  } else if (event.key === "0") {
    view.fit();
  } else if (event.key === "Escape") {
    view.setCursor(null);
  } else {
    return false;
  }
  return true;
}

/** @param {HTMLElement} map @param {View} view */
export function steer(map, view) {
  followPointers(map, view);
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE);
    const factor = Math.exp(-pixels * (event.ctrlKey ? PINCH_RATE : WHEEL_RATE));
    view.zoom(factor, view.frame.pointAt(event.offsetX, event.offsetY));
  }, { passive: false });
  map.addEventListener("keydown", (event) => {
    if (!isShortcut(event) && obeyKey(event, view)) {
      event.preventDefault();
    }
  });
}
