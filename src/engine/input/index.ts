export { isLitter } from './litter.js';
export { unwrap, type Unwrapped, type UnwrapOptions } from './unwrap.js';
export { bitmapFromPicture } from './logo-picture.js';
