/* Follows a board's memory.ld. Only codes of many outputs need more than 1K, and on the smallest
 * boards the state has more use for the rest. */
stack_size = LENGTH(RAM) > 16K ? 6K : 1K;
