// Paints a part of the page into a PNG. The security policy allows no picture made from markup, so each box, text and shape is drawn here.

type Pen = CanvasRenderingContext2D;

const fontOf = (style: CSSStyleDeclaration) => `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;

function paintBox(pen: Pen, { left, top, width, height }: DOMRect, style: CSSStyleDeclaration): void {
  pen.fillStyle = style.backgroundColor;
  pen.beginPath();
  pen.roundRect(left, top, width, height, parseFloat(style.borderTopLeftRadius) || 0);
  pen.fill();
  const sides = { top: [left, top, width, 1], left: [left, top, 1, height], bottom: [left, top + height - 1, width, 1], right: [left + width - 1, top, 1, height] } as const;
  for (const [side, [x, y, across, down]] of Object.entries(sides)) {
    pen.fillStyle = style.getPropertyValue(`border-${side}-color`);
    if (parseFloat(style.getPropertyValue(`border-${side}-width`)) > 0) pen.fillRect(x, y, across, down);
  }
}

/** Word by word, each where the browser has put it. */
function paintText(pen: Pen, text: Text, style: CSSStyleDeclaration): void {
  Object.assign(pen, { font: fontOf(style), fillStyle: style.color, textBaseline: 'middle', textAlign: 'left' });
  const range = new Range();
  for (const { 0: word, index } of text.data.matchAll(/[^\s-]+-?|-/g)) {
    range.setStart(text, index);
    range.setEnd(text, index + word.length);
    const [box] = range.getClientRects();
    if (box) pen.fillText(word, box.left, box.top + box.height / 2 + 0.5, box.width);
  }
}

function paintShape(pen: Pen, shape: SVGGraphicsElement, style: CSSStyleDeclaration): void {
  pen.setTransform(pen.getTransform().multiply(shape.getScreenCTM() ?? undefined));
  Object.assign(pen, { fillStyle: style.fill, strokeStyle: style.stroke, lineWidth: parseFloat(style.strokeWidth) });
  if (shape instanceof SVGTextElement) {
    const { x, y, height } = shape.getBBox();
    Object.assign(pen, { font: fontOf(style), textBaseline: 'middle', textAlign: 'left' });
    pen.fillText(shape.textContent, x, y + height / 2);
    return;
  }
  const path = new Path2D(shape.getAttribute('d') ?? '');
  const { x, y, width, height } = shape.getBBox();
  if (shape instanceof SVGCircleElement) path.arc(x + width / 2, y + height / 2, width / 2, 0, 2 * Math.PI);
  if (shape instanceof SVGRectElement) path.rect(x, y, width, height);
  pen.setLineDash(style.strokeDasharray.split(',').map(parseFloat).filter(Number.isFinite));
  if (style.stroke !== 'none') pen.stroke(path);
  pen.globalAlpha *= Number(style.fillOpacity);
  if (style.fill !== 'none') pen.fill(path);
}

function paint(pen: Pen, element: Element, leftOut: string): void {
  const style = getComputedStyle(element);
  if (style.display === 'none' || element.matches(leftOut)) return;
  const box = element.getBoundingClientRect();
  pen.save();
  pen.globalAlpha *= Number(style.opacity);
  paintBox(pen, box, style);
  if (style.overflowX !== 'visible') {
    pen.beginPath();
    pen.rect(box.left, box.top, box.width, box.height);
    pen.clip();
  }
  if (element instanceof HTMLCanvasElement) {
    if (element.width * element.height > 0) pen.drawImage(element, box.left, box.top, box.width, box.height);
  } else if (element instanceof SVGGeometryElement || element instanceof SVGTextElement) {
    paintShape(pen, element, style);
  } else if (element instanceof HTMLSelectElement || element instanceof HTMLInputElement) {
    const shown = element instanceof HTMLSelectElement ? element.selectedOptions[0]?.text : element.type === 'checkbox' ? (element.checked ? '✓' : '') : element.value;
    Object.assign(pen, { font: fontOf(style), fillStyle: style.color, textBaseline: 'middle' });
    pen.fillText(shown ?? '', box.left + Math.min(7, box.width / 8), box.top + box.height / 2);
  } else {
    const folded = element instanceof HTMLDetailsElement && !element.open;
    for (const child of folded ? element.querySelectorAll(':scope > summary') : element.childNodes) {
      if (child instanceof Text) paintText(pen, child, style);
      else if (child instanceof Element) paint(pen, child, leftOut);
    }
  }
  pen.restore();
}

/** What matches the selector is left out, and where it is a band across the root, so is its height. */
export function snapshot(root: HTMLElement, leftOut: string): Promise<Blob> {
  const bands = [...root.children].filter((band) => !band.matches(leftOut)).map((band) => ({ band, box: band.getBoundingClientRect() }));
  const scale = devicePixelRatio;
  const canvas = new OffscreenCanvas(root.offsetWidth * scale, bands.reduce((sum, { box }) => sum + Math.round(box.height), 0) * scale);
  const pen = canvas.getContext('2d') as unknown as Pen;
  pen.fillStyle = getComputedStyle(root).backgroundColor;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  let top = 0;
  for (const { band, box } of bands) {
    pen.setTransform(scale, 0, 0, scale, -box.left * scale, (top - box.top) * scale);
    paint(pen, band, leftOut);
    top += Math.round(box.height);
  }
  return canvas.convertToBlob();
}
