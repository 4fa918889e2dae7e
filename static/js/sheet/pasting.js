// Lays a block copied from a spreadsheet over the grid: all of it, or none.
import { cellAt, cellsOf, lineOf, LONGEST_SERIES, positionOf } from "./cells.js";

// The same field in this row and the rows below, as a spreadsheet's column.
function sameFieldBelow(line) {
  const lines = [...line.closest("[data-cells-url]").querySelectorAll(`.line[data-path="${line.dataset.path}"]`)];
  return line.dataset.row ? lines.slice(lines.indexOf(line)) : [line];
}

// This series and those after it for the same item, such as mass and then volume.
function seriesOfItem(line) {
  const lines = [...line.closest("[data-holder]").querySelectorAll(".line.series")];
  return lines.includes(line) ? lines.slice(lines.indexOf(line)) : [line];
}

function transposed(block) {
  const width = Math.max(...block.map((texts) => texts.length));
  return Array.from({ length: width }, (_, column) => block.map((texts) => texts[column] ?? ""));
}

function arrangement(line, block) {
  const item = seriesOfItem(line);
  const hasOneSeries = line.closest("[data-holder]").querySelectorAll(".line.series").length === 1;
  const lines = hasOneSeries || !line.matches(".series") ? sameFieldBelow(line) : item;
  const turned = transposed(block);
  // A column beside no other row can only be this item's replicates.
  const isReplicates = turned.length === 1 && (lines.length === 1 || lines === item);
  const isByReplicate = lines === item && block.length > lines.length;
  return { lines, texts: isReplicates || isByReplicate ? turned : block };
}

// Pairs of a cell and its text, or null where the block does not fit.
export function placeBlock(cell, block) {
  const start = positionOf(cell);
  const { lines, texts } = arrangement(lineOf(cell), block);
  const room = lineOf(cell).matches(".series") ? LONGEST_SERIES : 1;
  if (texts.length > lines.length || texts.some((each) => start + each.length > room)) return null;
  const placed = texts.flatMap((each, index) =>
    each.flatMap((text, offset) => {
      const isNeeded = text.trim() || start + offset < cellsOf(lines[index]).length;
      return isNeeded ? [[cellAt(lines[index], start + offset), text]] : [];
    }),
  );
  return placed.some(([target]) => target.readOnly) ? null : placed;
}
