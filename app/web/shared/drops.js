// @ts-check
// Lets a view take the points or the demand that are dropped on it.

/** @typedef {(kind: "points" | "demand", id: string) => Record<string, unknown>} AddressWith */

/** @type {{ node: Element, addressWith: AddressWith } | null} */
let receiver = null;

/**
 * The first page reads every dropped file, since it has the options that a refusal names. Points or demand that were
 * dropped while `node` was shown then lead to the address that `addressWith` gives.
 * @param {Element} node
 * @param {AddressWith} addressWith
 */
export function receiveDrops(node, addressWith) {
  receiver = { node, addressWith };
}

export const shownReceiver = () => (receiver?.node.isConnected ? receiver.addressWith : null);
