// Names a test or a suite alike in a process and in its replay. A position alone would not do: if the file defined its
// tests in another order there, a neighbour with the same statement would be run in place of the test.

/** From the outermost suite down. `twin` counts the earlier siblings that have the same name. */
export type Path = { name: string; twin: number }[];

export interface Tree<Node> {
  /** Undefined for the root. */
  parentOf(node: Node): Node | undefined;
  /** The node and its siblings, in the order of their definitions. */
  siblingsOf(node: Node, parent: Node): readonly Node[];
  nameOf(node: Node): string;
}

/** Without the root. */
function lineageOf<Node>(tree: Tree<Node>, node: Node): Node[] {
  const parent = tree.parentOf(node);
  return parent ? [...lineageOf(tree, parent), node] : [];
}

function twinOf<Node>(tree: Tree<Node>, node: Node): number {
  const name = tree.nameOf(node);
  const siblings = tree.siblingsOf(node, tree.parentOf(node) as Node);
  return siblings.filter((sibling) => tree.nameOf(sibling) === name).indexOf(node);
}

export const pathOf = <Node>(tree: Tree<Node>, node: Node): Path =>
  lineageOf(tree, node).map((each) => ({ name: tree.nameOf(each), twin: twinOf(tree, each) }));

/** Whether the path ends at the node, or leads through it. */
export const isOnPath = <Node>(tree: Tree<Node>, node: Node, path: Path): boolean =>
  lineageOf(tree, node).every(
    (each, depth) => tree.nameOf(each) === path[depth]?.name && twinOf(tree, each) === path[depth].twin,
  );
