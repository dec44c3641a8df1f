// The two things to draw on: a canvas, and the text of an SVG file.
import { FONT } from "./frame.js";
import { rounded } from "./marks.js";

/** @import { Pen } from "./types.js" */

/**
 * @param {CanvasRenderingContext2D} context
 * @returns {Pen}
 */
export function canvasPen(context) {
  return {
    stroke(path, { color, width, alpha = 1, dash = [] }) {
      Object.assign(context, { strokeStyle: color, lineWidth: width, globalAlpha: alpha });
      context.lineJoin = "round";
      context.setLineDash(dash);
      context.stroke(new Path2D(path));
    },
    fill(path, color, alpha = 1) {
      Object.assign(context, { fillStyle: color, globalAlpha: alpha });
      context.fill(new Path2D(path));
    },
    text(text, x, y, color, align, degrees = 0) {
      context.save();
      Object.assign(context, { font: FONT, fillStyle: color, globalAlpha: 1, textAlign: align });
      context.textBaseline = "middle";
      context.translate(x, y);
      context.rotate((degrees * Math.PI) / 180);
      context.fillText(text, 0, 0);
      context.restore();
    },
  };
}

/** @param {string} text */
export function escapeXml(text) {
  return text.replace(/\p{Cc}/gu, " ").replace(/[<>&"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/**
 * @param {string[]} elements Receives what is drawn.
 * @returns {Pen}
 */
export function svgPen(elements) {
  const anchors = { left: "start", center: "middle", right: "end" };
  /** @param {number} alpha */
  const opacity = (alpha) => (alpha < 1 ? ` opacity="${alpha}"` : "");
  return {
    stroke(path, { color, width, alpha = 1, dash }) {
      if (!path) return;
      const dashes = dash ? ` stroke-dasharray="${dash}"` : "";
      elements.push(
        `<path d="${path}" fill="none" stroke="${color}" stroke-width="${width}"` +
          `${dashes}${opacity(alpha)}/>`,
      );
    },
    fill(path, color, alpha = 1) {
      if (path) elements.push(`<path d="${path}" fill="${color}"${opacity(alpha)}/>`);
    },
    text(text, x, y, color, align, degrees = 0) {
      const turn = degrees ? ` rotate(${degrees})` : "";
      elements.push(
        `<text transform="translate(${rounded(x)} ${rounded(y)})${turn}" y="4" ` +
          `fill="${color}" text-anchor="${anchors[align]}">${escapeXml(text)}</text>`,
      );
    },
  };
}
