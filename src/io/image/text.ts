/* Numbers in text files, as people and programs of any country write them. */

/** With ordinary digits, spaces and minus signs. */
export const plainText = (text: string): string => text.normalize("NFKC").replaceAll("−", "-");

/** NaN unless the whole word is a number. It may have a decimal comma, or Fortran's D for its exponent. */
export const parseNumber = (word: string): number =>
  /^[+-]?(\d+[.,]?\d*|[.,]\d+)([eED][+-]?\d+)?$/.test(word)
    ? Number(word.replace(",", ".").replace("D", "e"))
    : Number.NaN;
