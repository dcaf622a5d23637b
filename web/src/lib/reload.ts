/** Sent to the window before a reload, so that a page can put what it shows into its address. */
export const reloading = 'svrec-reloading';

export function reloadPage(): void {
  dispatchEvent(new Event(reloading));
  location.reload();
}
