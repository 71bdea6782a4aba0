// The lab's data: rain causes grass, and a hidden cause may act on both. Each error has variance 1.

const TRUE_EFFECT = 0.8;
const MOST_ROWS = 20000;
const CLEARLY_NOT_ZERO = 3; // standard errors
// The powers of x and of r in each mean.
const MOMENTS = [[1, 1], [2, 1], [1, 2]];

// For each of three sources, a shaped and a Gaussian draw in every row. Sliders only mix them, so dots glide.
function drawSources(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  const uniform = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  const column = (draw) => Float64Array.from({ length: MOST_ROWS }, draw);
  // Rain's error, grass's and the hidden cause. Were two of one shape, they would cancel out of a mean at
  // some settings, which is the kind of coincidence that the paper's "generic" rules out.
  const shapes = [(u) => -Math.log(u) - 1, (u) => Math.log(u) + 1, (u) => Math.sqrt(12) * (u - 0.5)];
  return shapes.map((shape) => ({
    shaped: column(() => shape(uniform())),
    gaussian: column(() => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform())),
  }));
}

function centred(values) {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  return values.map((value) => value - mean);
}

// x is the variable tried as the cause, and y the target.
function simulate(sources, { gaussian, confounding, rows, reversed }) {
  const mix = (share, first, second) => Math.sqrt(1 - share) * first + Math.sqrt(share) * second;
  const [own, other, hidden] = sources.map((source) =>
    source.shaped.subarray(0, rows).map((value, row) => mix(gaussian, value, source.gaussian[row])),
  );
  const rain = own.map((value, row) => mix(confounding, value, hidden[row]));
  const grass = other.map((value, row) => TRUE_EFFECT * rain[row] + mix(confounding, value, hidden[row]));
  const [x, y] = (reversed ? [grass, rain] : [rain, grass]).map(centred);
  return { x, y, means: productMeans(x, y) };
}

// means[i][j] is the mean of x^i y^j. Every moment of the residual is a polynomial in these.
function productMeans(x, y) {
  const means = Array.from({ length: 7 }, () => new Float64Array(5));
  for (let row = 0; row < x.length; row++) {
    for (let i = 0, left = 1 / x.length; i <= 6; i++, left *= x[row]) {
      for (let j = 0, term = left; j <= 4; j++, term *= y[row]) means[i][j] += term;
    }
  }
  return means;
}

// The mean of x^a r^b, where r = y - coefficient * x.
function meanOf(means, a, b, coefficient) {
  let [sum, weight] = [0, 1];
  for (let k = 0; k <= b; k++) {
    sum += weight * means[a + k][b - k];
    weight *= (-coefficient * (b - k)) / (k + 1);
  }
  return sum;
}

// In standard deviations of x and y.
function estimate({ x, means }, [a, b], coefficient) {
  const unit = means[2][0] ** (a / 2) * means[0][2] ** (b / 2);
  const mean = meanOf(means, a, b, coefficient);
  const error = Math.sqrt((meanOf(means, 2 * a, 2 * b, coefficient) - mean ** 2) / x.length);
  return { mean: mean / unit, error: error / unit, isZero: Math.abs(mean) <= CLEARLY_NOT_ZERO * error };
}
