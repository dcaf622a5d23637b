export type Child = Node | string | false | null | undefined | Child[];

type Listeners = {
  [Name in keyof HTMLElementEventMap as `on${Name}`]?: (event: HTMLElementEventMap[Name]) => void;
};

/** Listeners, and attributes by name. False and undefined leave an attribute out. */
export type Attributes = Listeners & Record<string, string | number | boolean | undefined | ((event: never) => void)>;

function nodes(children: Child[]): (Node | string)[] {
  return children.flatMap((child) => (Array.isArray(child) ? nodes(child) : child ? [child] : []));
}

/** Replaces an element's content. Strings always become text. */
export function fill<Target extends Element>(element: Target, ...children: Child[]): Target {
  element.replaceChildren(...nodes(children));
  return element;
}

function dress<Target extends Element>(element: Target, attributes: Attributes, children: Child[]): Target {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice(2), value as EventListener);
    else if (name.startsWith('aria-') && value !== undefined) element.setAttribute(name, String(value));
    else if (value !== false && value !== undefined) element.setAttribute(name, value === true ? '' : String(value));
  }
  return fill(element, children);
}

export function h<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, attributes: Attributes = {}, ...children: Child[]) {
  return dress(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(tag: Tag, attributes: Attributes = {}, ...children: Child[]) {
  return dress(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/** Sets styles through the object model, which the content security policy allows. */
export function styled<Target extends HTMLElement>(element: Target, styles: Record<string, string>): Target {
  for (const [name, value] of Object.entries(styles)) element.style.setProperty(name, value);
  return element;
}

/** Replaces content only if it differs, so that a live page keeps its selection, tooltips and focus. */
export function refresh(element: Element, ...children: Child[]): void {
  const fresh = fill(element.cloneNode() as Element, children);
  if (!fresh.isEqualNode(element)) element.replaceChildren(...fresh.childNodes);
}

/** Replaces content and gives the focus back to the control in the same place. */
export function rebuild(element: Element, ...children: Child[]): void {
  const controls = () => [...element.querySelectorAll<HTMLElement>('button, input, select, [tabindex]')];
  const focused = controls().findIndex((control) => control === document.activeElement);
  fill(element, children);
  controls()[focused]?.focus({ preventScroll: true });
}

export function onResize(element: Element, signal: AbortSignal, react: () => void): void {
  const observer = new ResizeObserver(react);
  observer.observe(element);
  signal.addEventListener('abort', () => observer.disconnect());
}

export function download(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  h('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
