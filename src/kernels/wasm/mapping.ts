/* The kernels that segment and classify. They are a module of their own, which loads on demand. */
export { allocate, freeAll } from "./memory";
export { playRounds } from "./rounds";
export { classifySamples } from "./votes";
