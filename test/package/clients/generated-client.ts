// Compiled against what openapi-typescript has made of each document.
import type { paths as Old } from "./3.0.3.js";
import type { paths as New } from "./3.1.0.js";

type Json<T> = T extends { content: { "application/json": infer Body } } ? Body : never;
type Sent<Paths extends Old | New> = Json<Paths["/orders"]["post"]["requestBody"]>;
type Received<Paths extends Old | New> = Json<Paths["/orders"]["post"]["responses"][200]>;

export function show(order: Received<Old> | Received<New>): string[] {
  // A field that is always written is required, even where a request may leave it out.
  const status: "pending_payment" | "paid" = order.status;
  const children: { title: string }[] = order.category.children;
  // @ts-expect-error an optional key may be absent
  void order.note.length;
  // @ts-expect-error a field that is only read is in no response
  void order.coupon;
  // @ts-expect-error a hidden field is in no response
  void order.margin;
  const [payment] = order.payments;
  const { delivery } = order;
  return [
    order.id,
    status,
    children[0].title,
    order.category.parent?.parent?.title ?? "",
    payment.kind === "card" ? payment.lastDigits : payment.iban,
    delivery.by === "post" ? delivery.zip : "",
  ];
}

export const request: Sent<Old> & Sent<New> = {
  placedAt: "2026-05-01T00:00:00Z",
  category: { title: "Books" },
  payments: [{ kind: "card", cents: 5, lastDigits: "1234" }],
  delivery: { by: "pickup" },
  coupon: "spring",
};
