/** What a candidate was to an object that covers it. A record holds 4 × candidate + role. */

/** It was free, and never picked. */
export const COVERED = 0;
/** It was picked, and its star added nothing. */
export const PICKED = 1;
/** It was picked, and its star added pixels. */
export const PART = 2;
/** An earlier object had spent it. */
export const SPENT = 3;
