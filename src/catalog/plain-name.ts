/** Letters that Unicode does not split into a plain letter and an accent. */
const PLAIN: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  þ: "th",
  ı: "i",
  ħ: "h",
};

/** A name with no case, accents or punctuation. */
export const plainName = (name: string): string =>
  name
    .toLowerCase()
    .normalize("NFKD")
    .replace(/[\p{M}'’‘`ʻ.]/gu, "")
    .replace(/[ßæœøłđðþıħ]/g, (letter) => PLAIN[letter])
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim()
    .replace(/\bsaint(e?)\b/g, "st$1");
