// Exact answers and an anatomical cross-check for the reference shells, shared by the tests and the benchmark.
// Volumes are passed in, so that either the sources or the build can read them.

const unit = (v) => v.map((part) => part / Math.hypot(...v));
const minus = (a, b) => a.map((part, axis) => part - b[axis]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const degreesBetween = (a, b) => (Math.acos(Math.min(1, dot(unit(a), unit(b)))) * 180) / Math.PI;

const indicesOf = ([nx, ny], voxel) => [voxel % nx, Math.floor(voxel / nx) % ny, Math.floor(voxel / nx / ny)];

export const vectorAt = ({ values }, voxel) => [...values.subarray(3 * voxel, 3 * voxel + 3)];

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

const CAP_CENTRE = [36.5, -20.5, 36.5];
const TILT = [1 / 3, 2 / 3, 2 / 3];

/** Direction and relative height at voxel indices. */
export const EXACT = {
  slab: { direction: () => [0, 1, 0], height: ([, j]) => (j - 0.5) / 20 },
  tilted: { direction: () => TILT, height: (p) => 0.5 + dot(TILT, minus(p, [24.6, 22.6, 22.6])) / 16 },
  cap: {
    direction: (p) => minus(p, CAP_CENTRE),
    height: (p) => (Math.hypot(...minus(p, CAP_CENTRE)) - 30) / 20,
  },
};

function meanOverShell({ shape, values }, errorAt) {
  const voxels = [...values.keys()].filter((voxel) => values[voxel] !== 0);
  return mean(voxels.map((voxel) => errorAt(voxel, indicesOf(shape, voxel))));
}

export const directionError = (shell, directions, { direction }) =>
  meanOverShell(shell, (voxel, p) => degreesBetween(vectorAt(directions, voxel), direction(p)));

export const heightError = (shell, relative, { height }) =>
  meanOverShell(shell, (voxel, p) => Math.abs(relative.values[voxel] - height(p)));

/** A Gaussian of three voxels, cut at four deviations and mirrored at the ends. */
function blur(field, shape) {
  const kernel = Array.from({ length: 25 }, (_, tap) => Math.exp(-((tap - 12) ** 2) / 18));
  let [from, stride] = [field, 1];
  for (const size of shape) {
    const to = new Float64Array(field.length);
    for (let voxel = 0; voxel < from.length; voxel++) {
      if (from[voxel] === 0) continue;
      const index = Math.floor(voxel / stride) % size;
      for (let tap = 0; tap < 25; tap++) {
        const reached = index + tap - 12;
        const mirrored = reached < 0 ? -1 - reached : reached >= size ? 2 * size - 1 - reached : reached;
        to[voxel + (mirrored - index) * stride] += kernel[tap] * from[voxel];
      }
    }
    [from, stride] = [to, stride * size];
  }
  return from;
}

/**
 * For the left isocortex of the 50 µm Allen atlas, where `layerOfId` gives 1 to 6 or undefined. Returns a function that
 * measures a field of directions on a part of that grid: its angles to the normal of the top of layer 5, in degrees.
 */
export function anatomicalCheck(annotation, layerOfId) {
  const shape = [annotation.shape[0], annotation.shape[1], annotation.shape[2] / 2];
  const strides = [1, shape[0], shape[0] * shape[1]];
  const layers = Uint8Array.from(
    annotation.values.subarray(0, strides[2] * shape[2]),
    (id) => layerOfId(id) ?? 0,
  );
  const isUpper = layers.map((layer) => layer >= 1 && layer <= 4);
  const [upper, cortex] = [blur(isUpper, shape), blur(layers.map(Boolean), shape)];
  const share = (voxel) => upper[voxel] / cortex[voxel];
  return (shell, directions) => {
    const corner = dot(strides, shell.offset) / 50;
    const angles = [];
    shell.values.forEach((label, own) => {
      const voxel = label && corner + dot(strides, indicesOf(shell.shape, own));
      if (layers[voxel] !== 5 || !strides.some((step) => isUpper[voxel - step] || isUpper[voxel + step]))
        return;
      const normal = strides.map((step) =>
        voxel + step < layers.length
          ? (share(voxel + step) - share(voxel - step)) / 2
          : share(voxel) - share(voxel - step),
      );
      angles.push(degreesBetween(vectorAt(directions, own), normal));
    });
    return angles;
  };
}

/** 1 to 6 for the ids of the layers of the isocortex, with 2 for layer 2/3. */
export function isocortexLayers(hierarchy) {
  const layers = new Map();
  const visit = ({ id, acronym, children }, isInside) => {
    const layer = /(\d)(\/3|[ab])?$/.exec(acronym)?.[1];
    if (isInside && layer) layers.set(id, Number(layer));
    for (const child of children) visit(child, isInside || acronym === "Isocortex");
  };
  visit(hierarchy.msg[0], false);
  return (id) => layers.get(id);
}
