import ts from 'typescript';

/**
 * The declarations of what each entry exports, without comments or private members, and then those of the package's
 * other types that they mention.
 */
export function describeApi(entries) {
  const options = { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, types: [] };
  const program = ts.createProgram(Object.values(entries), options);
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const statementsOf = (symbol) =>
    (symbol.declarations ?? [])
      .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
      .filter((node) => node.parent && ts.isSourceFile(node.parent))
      .filter((node) => /cytotile\/dist\/types\/(?!platform)/.test(node.parent.fileName));
  const print = (symbol) =>
    statementsOf(symbol)
      .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.parent))
      .join('\n')
      .replace(/^(export )?(declare )?|^ +private (?!constructor).*\n|import\("\..*?"\)\./gm, '');
  const list = (symbols) =>
    symbols
      .toSorted((a, b) => (a.name < b.name ? -1 : 1))
      .map((each) => {
        const target = resolved(each);
        return (each.name === target.name ? '' : `// as ${each.name}\n`) + print(target);
      })
      .join('\n');

  const sections = Object.entries(entries).map(([name, path]) => [
    name,
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path))),
  ]);
  const reached = new Set(sections.flatMap(([, symbols]) => symbols.map(resolved)));
  const exportCount = reached.size;
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol && statementsOf(resolved(symbol)).length > 0) reached.add(resolved(symbol));
    ts.forEachChild(node, visit);
  };
  for (const symbol of reached) statementsOf(symbol).forEach(visit);
  sections.push(['Mentioned, but not exported', [...reached].slice(exportCount)]);
  return sections.map(([name, symbols]) => `## ${name}\n\n${list(symbols)}\n`).join('\n');
}
