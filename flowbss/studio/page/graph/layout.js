// Where the nodes of a graph stand, from the top down, and the ways that its links take between them.

import { dagre } from "../libraries/bundle.js";

const LETTER = 7.4; // pixels, of a name; a port's name is smaller
const LEAST_HEIGHT = 46;
const PORT_ROW = 13;

export const wireId = ({ start, end }) => `${start.join(".")} → ${end.join(".")}`;
export const isEdgeOfGraph = (name) => name.startsWith("(");
/** A node's only port on one side needs no label. */
export const labelled = (box, sockets) => sockets.length > 1 || (sockets.length > 0 && isEdgeOfGraph(box.name));

export function sizeOf(box) {
  const row = (sockets) =>
    sockets.length * (0.9 * LETTER * Math.max(4, ...sockets.map((each) => each.name.length)) + 10);
  const text = LETTER * Math.min(34, Math.max(box.name.length + 6, 0.9 * box.type.length)) + 24;
  return {
    width: Math.round(Math.max(132, text, row(box.inputs), row(box.outputs))),
    height:
      (isEdgeOfGraph(box.name) ? 30 : LEAST_HEIGHT) +
      PORT_ROW * (labelled(box, box.inputs) + labelled(box, box.outputs)),
  };
}

/** Of dagre's points, those beside other nodes. Each rank that a link passes becomes a straight stretch. */
const past = (points) =>
  points.slice(2, -2).flatMap(({ x, y }, k) =>
    k % 2
      ? []
      : [
          { x, y: y - LEAST_HEIGHT / 2 },
          { x, y: y + LEAST_HEIGHT / 2 },
        ],
  );

/** Gives each node's top left corner, and for each link the points that it passes. */
export function layOut({ boxes, wires }) {
  const graph = new dagre.graphlib.Graph({ multigraph: true }).setGraph({ ranksep: 40, nodesep: 28, edgesep: 8 });
  const key = (name) => `node ${name}`; // dagre keeps them in an object, where "constructor" is taken
  for (const box of Object.values(boxes)) graph.setNode(key(box.name), sizeOf(box));
  for (const wire of wires) graph.setEdge(key(wire.start[0]), key(wire.end[0]), {}, wireId(wire));
  dagre.layout(graph);
  const corner = ({ x, y, width, height }) => ({ x: x - width / 2, y: y - height / 2 });
  return {
    places: new Map(Object.keys(boxes).map((name) => [name, corner(graph.node(key(name)))])),
    routes: new Map(graph.edges().map((edge) => [edge.name, past(graph.edge(edge).points)])),
  };
}

/** A curve that leaves and arrives downwards, through these points. */
export function curve(points) {
  const steps = points.slice(1).map(({ x, y }, k) => {
    const from = points[k];
    const reach = y > from.y ? (y - from.y) / 2 : 50;
    return `C${from.x} ${from.y + reach} ${x} ${y - reach} ${x} ${y}`;
  });
  return `M${points[0].x} ${points[0].y}${steps.join("")}`;
}

/** The first place from `wanted` rightwards at which a node of this size covers none of the others. */
export function freePlace(wanted, size, nodes) {
  const covers = (x, { position, width, height }) =>
    x < position.x + width + 16 &&
    position.x < x + size.width + 16 &&
    wanted.y < position.y + height + 16 &&
    position.y < wanted.y + size.height + 16;
  let x = wanted.x;
  while (nodes.some((node) => covers(x, node))) x += 20;
  return { x, y: wanted.y };
}
