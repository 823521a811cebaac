import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

// A folder of shared/ imports only from the rows above its own.
const SHARED_LAYERS = [
  ['core', 'kernels'],
  ['formats'],
  ['signal'],
  ['beats'],
  ['features', 'artifacts'],
  ['methods', 'scoring', 'breathing'],
  ['analysis', 'simulate'],
  ['report'],
  ['learning'],
  ['cloud'],
];
const TOP_FOLDERS = ['lambdas', 'infra', 'cli', 'bench', 'scripts', 'test'];
const AWS = { regex: '^(@aws-|@smithy/|aws-cdk|constructs$)', message: 'Within shared/, only cloud/ knows AWS.' };

function forbid(files, folders, ...otherPatterns) {
  const upward = {
    regex: `^(\\.\\./)+(${folders.join('|')})/`,
    message: 'Imports run one way: see docs/architecture.md.',
  };
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns: [upward, ...otherPatterns] }] } };
}

const sharedLayerRules = SHARED_LAYERS.flatMap((row, depth) =>
  row.map((folder) => {
    const notAbove = SHARED_LAYERS.slice(depth)
      .flat()
      .filter((other) => other !== folder);
    return forbid(`shared/${folder}/**`, [...notAbove, ...TOP_FOLDERS], ...(folder === 'cloud' ? [] : [AWS]));
  }),
);

export default defineConfig(
  { ignores: ['dist', 'cdk.out', 'out', '**/*.generated.ts'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    files: ['{shared,lambdas,infra,cli,bench,scripts,kernels}/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      eqeqeq: 'error',
    },
  },
  {
    files: ['{shared,lambdas,cli}/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/await-thenable': 'error',
    },
  },
  sharedLayerRules,
  forbid('lambdas/**', ['infra', 'cli', 'bench', 'scripts', 'test']),
  forbid('infra/**', ['cli', 'bench', 'test']),
  forbid('cli/**', ['lambdas', 'bench', 'test']),
);
