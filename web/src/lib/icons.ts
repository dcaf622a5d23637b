import { svg } from './dom';

const paths = {
  plus: 'M8 3v10M3 8h10',
  minus: 'M3 8h10',
  close: 'M4 4l8 8M12 4l-8 8',
  check: 'M3 8.5l3.2 3L13 4.5',
  warning: 'M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1',
  down: 'M4.5 6.5L8 10l3.5-3.5',
  more: 'M8 3.2v.6M8 7.7v.6M8 12.2v.6',
  bolt: 'M9 1.5L3.5 9H8l-1 5.5L12.5 7H8z',
  tower: 'M4.5 15L8 1l3.5 14M3.5 4h9M2.5 7h11M6.2 8.5l4.6 4M9.8 8.5l-4.6 4',
  zoomIn: 'M7 2.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9zM10.5 10.5L14 14M5 7h4M7 5v4',
  zoomOut: 'M7 2.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9zM10.5 10.5L14 14M5 7h4',
  whole: 'M2 3v10M14 3v10M4.5 8h7M6.5 6l-2 2 2 2M9.5 6l2 2-2 2',
  between: 'M5 2v12M11 2v12M1 8h2.5M12.5 8H15M6.8 8h2.4',
  taller: 'M8 2v12M5 5l3-3 3 3M5 11l3 3 3-3',
  shorter: 'M8 1.5v5M8 9.5v5M5 3.5l3 3 3-3M5 12.5l3-3 3 3',
  flag: 'M4 14V2.5M4 3h8l-2 2.8 2 2.7H4',
  panel: 'M2 3h12v10H2zM10 3v10',
  expand: 'M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10',
  help: 'M8 1.75a6.25 6.25 0 100 12.5 6.25 6.25 0 000-12.5zM6.2 6.3a1.8 1.8 0 113 1.3c-.7.5-1.2.8-1.2 1.6M8 11.3v.1',
  print: 'M4.5 6V2.5h7V6M4.5 11.5H2V6h12v5.5h-2.5M4.5 9.5h7v4h-7z',
  save: 'M8 2v8M5 7l3 3 3-3M2.5 11v2.5h11V11',
  send: 'M14 2L2 7l4.5 2.5L9 14zM14 2L6.5 9.5',
  open: 'M2 13V3h4l1.5 2H14v8z',
  report: 'M3.5 2h6l3 3v9h-9zM6 8h4M6 10.8h4',
  merge: 'M2 4h3l4 4h5M2 12h3l4-4M11.5 5.5L14 8l-2.5 2.5',
  lock: 'M3.5 7h9v6.5h-9zM5.5 7V5a2.5 2.5 0 015 0v2',
  unlock: 'M3.5 7h9v6.5h-9zM5.5 7V4.5a2.5 2.5 0 014.8-1',
  record: 'M8 3.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9zM8 7.7v.6',
  edit: 'M2.5 13.5l.7-3L11 2.7 13.3 5l-7.8 7.8z',
  user: 'M8 2.5a2.6 2.6 0 100 5.2 2.6 2.6 0 000-5.2zM3 13.5a5 4 0 0110 0',
};

export type Icon = keyof typeof paths;

export function icon(name: Icon): SVGElement {
  return svg('svg', { class: 'icon', viewBox: '0 0 16 16', 'aria-hidden': true }, svg('path', { d: paths[name] }));
}
