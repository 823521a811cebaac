// The built command starts `analyze` here.
import { setFlagsFromString } from 'node:v8';
import { runBundle } from './run-bundle.ts';

runBundle();
// The hot loops are WebAssembly, so inlining the JavaScript costs the compiler more time than it saves. Bytecode is
// refused under other flags than it was made with, so this one is set only now.
setFlagsFromString('--no-turbo-inlining');
// All output has been written by then, and taking the heap apart would only keep the user waiting.
process.on('beforeExit', () => process.exit());
