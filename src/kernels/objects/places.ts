/** Places repeat after this many pixels, so labels are unique in a window no wider or higher. */
export const PLACE_PERIOD = 0xffff;

/** The same place, counted so that it is neither negative nor large. */
export const withinPeriod = (place: number): number => PLACE_PERIOD + (place % PLACE_PERIOD);
