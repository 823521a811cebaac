// Arrays are addresses of 32-bit values; these helpers index them by element.

/** Gives the address of an element. */
export function at(array: usize, index: i32): usize {
  return array + ((<usize>index) << 2);
}

/** Loads one element. */
export function one(array: usize, index: i32): f32 {
  return load<f32>(at(array, index));
}

/** Loads four elements as a vector. */
export function four(array: usize, index: i32): v128 {
  return v128.load(at(array, index));
}

/** Gives sum + left × right, lane by lane. */
export function addProduct(sum: v128, left: v128, right: v128): v128 {
  return f32x4.add(sum, f32x4.mul(left, right));
}

/** Adds up the four lanes. */
export function total(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** Gives the sums of neighbouring lanes, those of `left` first. */
export function addPairs(left: v128, right: v128): v128 {
  return f32x4.add(v128.shuffle<f32>(left, right, 0, 2, 4, 6), v128.shuffle<f32>(left, right, 1, 3, 5, 7));
}
