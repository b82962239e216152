/** The runtime's `randomBits` for kernels, bit for bit. */
export const RANDOM_WGSL = `
fn scramble(value: u32) -> u32 {
  var x = (value ^ (value >> 16u)) * 0x21f0aaadu;
  x = (x ^ (x >> 15u)) * 0x735a2d97u;
  return x ^ (x >> 15u);
}
fn random_bits(key: u32, counter: u32) -> u32 {
  return scramble(scramble(counter + 0x9e3779b9u) ^ key);
}`;
