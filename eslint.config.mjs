import js from '@eslint/js';

export default [
  { ignores: ['build*/'] },
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'prefer-const': 'error', 'max-len': ['error', 120] } },
  { files: ['tests/**'], languageOptions: { globals: { process: 'readonly', console: 'readonly' } } },
  {
    // The page's scripts share one scope. TypeScript checks the names across them.
    files: ['viewer/web/*.js'],
    languageOptions: { sourceType: 'script' },
    rules: { 'no-undef': 'off', 'no-unused-vars': ['error', { vars: 'local', argsIgnorePattern: '^_$' }] },
  },
];
