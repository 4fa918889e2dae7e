// The lines and cells of text that was copied from a spreadsheet.
export function blockOf(text, separator = text.includes("\t") ? "\t" : ";") {
  return text.replace(/[\r\n]+$/, "").split(/\r\n?|\n/).map((line) => line.split(separator));
}
