// What a person has said so far, and the ranking that it comes to. Nothing here touches the page.

const REST = "*";

class Answer {
  // `rows` are the items put in order, most wanted first, with REST among them. `takes` are tied
  // just above REST. With `silentNo`, a No is left out of the ranking: naming it would stop a sale.
  constructor(names, tiers, { goods, silentNo, noes }) {
    const known = new Set([...names, REST]);
    // In a complete ranking, a long tie says the same as "everything else" in its place.
    const complete = !tiers.flat().includes(REST) && tiers.flat().length >= names.length;
    const longest = tiers.filter(Array.isArray).sort((a, b) => b.length - a.length)[0];
    const folds = complete && !silentNo && longest?.length > 25;
    const stated = tiers
      .map((tier) => (folds && tier === longest ? [REST] : [tier].flat().filter((n) => known.has(n))))
      .filter((tier) => tier.length);
    if (!stated.flat().includes(REST)) stated.push([REST]);

    const last = stated.findIndex((tier) => tier.includes(REST)) - 1;
    this.takes = new Set(goods && stated[last]?.length > 1 ? stated.splice(last, 1)[0] : []);
    this.rows = stated.flatMap((tier) => tier.map((name, n) => ({ name, tied: n > 0 })));
    this.noes = new Set(noes);
    this.silentNo = silentNo;
  }

  ranking() {
    const tiers = [];
    for (const { name, tied } of this.rows) {
      if (name === REST && this.takes.size) tiers.push([...this.takes]);
      tied ? tiers.at(-1).push(name) : tiers.push([name]);
    }
    return tiers;
  }

  // For each item that has one: "want", "take" or "no".
  marks() {
    const rest = this.positionOf(REST);
    return new Map([
      ...[...this.noes].map((name) => [name, "no"]),
      ...[...this.takes].map((name) => [name, "take"]),
      ...this.rows.map(({ name }, at) => [name, at < rest ? "want" : "no"]),
    ]);
  }

  mark(name, mark) {
    if (this.positionOf(name) >= 0) this.#takeOut(this.positionOf(name));
    this.takes.delete(name);
    this.noes.delete(name);
    if (mark === "want") this.#putIn(name, this.positionOf(REST));
    if (mark === "take") this.takes.add(name);
    if (mark === "no") this.silentNo ? this.noes.add(name) : this.#putIn(name, this.rows.length);
  }

  move(from, to) {
    if (to >= 0 && to < this.rows.length) this.#putIn(this.#takeOut(from), to);
  }

  positionOf(name) {
    return this.rows.findIndex((row) => row.name === name);
  }

  canTie(at) {
    return at > 0 && this.rows[at].name !== REST && this.rows[at - 1].name !== REST;
  }

  // Taking a row out never ties its neighbours together, and putting one in never splits a tie.
  #takeOut(at) {
    const [row] = this.rows.splice(at, 1);
    if (this.rows[at]) this.rows[at].tied &&= row.tied;
    return row.name;
  }

  #putIn(name, at) {
    if (name === REST && this.rows[at]) this.rows[at].tied = false;
    this.rows.splice(at, 0, { name, tied: Boolean(this.rows[at]?.tied) });
  }
}
