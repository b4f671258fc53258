// An asc transform that reads `@inline` in a function's doc comment as the decorator, which linters cannot parse.

import { Node, NodeKind, type FunctionDeclaration, type Parser } from 'assemblyscript';

export const inlineTransform = {
  afterParse(parser: Parser): void {
    for (const source of parser.sources) {
      if (source.isLibrary) continue;
      for (const statement of source.statements) {
        if (statement.kind !== NodeKind.FunctionDeclaration) continue;
        const { range } = statement;
        if (!/@inline\s+\*\/\s*$/.test(source.text.slice(0, range.start))) continue;
        const decorator = Node.createDecorator(Node.createIdentifierExpression('inline', range), null, range);
        (statement as FunctionDeclaration).decorators = [decorator];
      }
    }
  },
};
