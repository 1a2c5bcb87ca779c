/* The kinds of measure that a tally can hold. Both sides of the WebAssembly boundary import them. */

// Sums of a whole number per run. Those that concern the border are given the window's width and height.
export const SIZE = 0;
export const EDGES_ACROSS = 1;
export const EDGES_DOWN = 2;
export const ON_BORDER = 3;
export const BORDER_ACROSS = 4;
export const BORDER_DOWN = 5;

// The least of a number per run. The far edges count negatively.
export const LEFT = 6;
export const TOP = 7;
export const RIGHT = 8;
export const BOTTOM = 9;

// Sums that take two doubles.
export const WEIGHT = 10;
export const MOMENT = 11;

// A value, its column and its row.
export const EXTREME = 12;
