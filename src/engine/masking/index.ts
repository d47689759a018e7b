export { maskCardText } from './card-numbers.js';
export { maskCards } from './mask-document.js';
