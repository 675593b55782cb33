// Fills the face that the section plane cuts, with the values inside the metal.
// A ten-node element is cut as eight four-node ones between its nodes.
const SUB_TETS = {
  4: [[0, 1, 2, 3]],
  10: [[0, 4, 6, 7], [4, 1, 5, 8], [6, 5, 2, 9], [7, 8, 9, 3], [6, 8, 4, 5], [6, 8, 5, 9], [6, 8, 9, 7], [6, 8, 7, 4]],
};
let cuts = [];  // pieces, as those of the skin are

// The edges of a four-node element that the plane crosses, in order round the cut.
function crossed(nodes, beyond) {
  const out = nodes.filter(node => beyond[node] > 0), kept = nodes.filter(node => !(beyond[node] > 0));
  if (out.length === 2) return [[out[0], kept[0]], [out[0], kept[1]], [out[1], kept[1]], [out[1], kept[0]]];
  return out.flatMap(a => kept.map(b => [a, b]));
}

// One member's cut in one pitch, in that pitch's own axes; or nothing.
function cut(index, pitch, member) {
  const shape = data.shapes[index], {nodes, nodesEach} = shape, count = nodes.length / 3, first = pitch % shape.solved * count;
  const moves = inside(now.step.moved[index]), nodal = inside(now.field.values[index]), place = shape.place + member;
  const [cos, sin] = turn(pitch, shape.teeth), normal = turned(now.plane.normal, [cos, -sin]);
  const level = dot(now.plane.normal, add(now.plane.origin, now.shift, -place)), beyond = new Float64Array(count).fill(-level);
  for (let i = 0; i < 3 * count; i++) beyond[i / 3 | 0] += normal[i % 3] * (nodes[i] + now.deform * moves[3 * first + i]);
  const smooth = now.quantity.reciprocal ? x => 1 / x : x => x;
  const points = [], moved = [], values = [], triangles = [], tets = shape.tets[member];
  for (let start = 0; start < tets.length; start += nodesEach) {
    let out = 0;
    for (let i = 0; i < nodesEach; i++) out += beyond[tets[start + i]] > 0;
    if (out === 0 || out === nodesEach) continue;
    for (const corners of SUB_TETS[nodesEach]) {
      const base = values.length, drawn = [];
      for (const [a, b] of crossed(corners.map(i => tets[start + i]), beyond)) {
        const t = beyond[a] / (beyond[a] - beyond[b]), between = (from, to) => add(from, add(to, from, -1), t);
        const point = between(own(nodes, a), own(nodes, b)), move = between(own(moves, first + a), own(moves, first + b));
        points.push(...point);
        moved.push(...move);
        values.push(nodal ? smooth((1 - t) * smooth(nodal[first + a]) + t * smooth(nodal[first + b])) : NO_VALUE);
        drawn.push(add(point, move, now.deform));
      }
      for (let i = 2; i < drawn.length; i++) {
        // A click reads only triangles that face it, so each is wound about the plane's normal.
        const facing = dot(normal, cross(add(drawn[i - 1], drawn[0], -1), add(drawn[i], drawn[0], -1))) > 0;
        triangles.push(base, base + i - facing, base + i - !facing);
      }
    }
  }
  if (!triangles.length) return [];
  const floats = list => uploaded(new Float32Array(list));
  return [{
    isCut: true, shape, member, place, first: 0, turn: [cos, sin],
    points: floats(points), normals: floats(values.flatMap(() => normal)), moved: floats(moved), values: floats(values),
    ...uploaded(new Uint32Array(triangles), gl.ELEMENT_ARRAY_BUFFER),
  }];
}

function cutAll() {
  for (const piece of cuts)
    for (const {buffer} of [piece, piece.points, piece.normals, piece.moved, piece.values]) gl.deleteBuffer(buffer);
  cuts = !now.plane ? [] : now.pitches.flatMap((pitches, index) =>
    isShown(data.shapes[index]) ? pitches.flatMap(pitch => now.members.flatMap(member => cut(index, pitch, member))) : []);
}

// The plane passes `offset` mm from the root peak, and its normal points to the part that is taken away.
function planeAt(offset) {
  const axis = now.normals[form.section.value];
  if (!axis) return null;
  const normal = dot(axis, now.camera[0]) < 0 ? axis.map(x => -x) : axis;
  // A plane exactly through a layer of nodes would cut ragged slivers.
  return {normal, origin: add(add(spotted(now.root), axis, offset), normal, -1e-4 * now.pitchLength)};
}
