// Lays out a `DistributionStatement`. It arrives as JSON, so nothing that users wrote is ever read as markup.

#let statement = json(bytes(sys.inputs.statement))
#let muted = luma(35%)
#let hairline = 0.4pt + luma(75%)

// Users' text keeps its own direction, and a word too long for its column may break.
#let said(words) = {
  let breakable = words.replace(regex("[\\w&&\\p{Latin}\\d]{24}"), run => run.text + "\u{200b}")
  let from-right = words.contains(regex("^[^\\p{L}]*[\\p{Arabic}\\p{Hebrew}]"))
  if from-right { "\u{2067}" + breakable + "\u{2069}" } else { breakable }
}

#set document(title: "Distribution statement: " + statement.title)
#set text(
  font: ("Noto Sans", "Noto Sans Arabic", "Noto Sans Devanagari", "Noto Sans CJK JP", "Libertinus Serif"),
  size: 9.5pt,
)
#set page(paper: "a4", margin: (x: 20mm, top: 20mm, bottom: 26mm), footer: context {
  set text(size: 7.5pt, fill: muted)
  [Record #statement.fingerprint #h(1fr) Page #counter(page).display("1 of 1", both: true)]
})
#show heading.where(level: 1): set text(size: 19pt)
#show heading.where(level: 2): set text(size: 12pt)
#show heading.where(level: 2): set block(above: 2em, below: 0.9em)

#let listing(part) = {
  heading(level: 2, said(part.heading))
  if part.lead != "" { block(sticky: part.lines != (), text(fill: muted, said(part.lead))) }
  if part.lines == () { return }
  let figures = part.columns.len() - part.worded
  let figure(cell) = box(cell.replace(" ", "\u{a0}"))
  let cells(row, note: "") = {
    let words = row.slice(0, part.worded).map(said)
    if note != "" { words.at(0) = [#words.at(0) \ #text(size: 8pt, fill: muted, said(note))] }
    words + row.slice(part.worded).map(figure)
  }
  set table.cell(breakable: false)
  table(
    columns: (1fr,) * part.worded + if figures > 2 { (auto,) * figures } else { (30mm,) * figures },
    align: (left,) * part.worded + (right,) * figures,
    inset: (column, _) => (y: 5pt, left: if column == 0 { 0pt } else { 12pt }, right: 0pt),
    stroke: (_, row) => (bottom: if row == 0 { 0.7pt } else { hairline }),
    table.header(..part.columns.map(name => text(size: 8.5pt, fill: muted, name))),
    ..part.lines.map(row => cells(row.cells, note: row.note)).flatten(),
    ..if part.total != () { cells(part.total).map(strong) },
  )
}

#let signature(name) = block(breakable: false, above: 13mm, grid(
  columns: (1fr, 45mm),
  column-gutter: 10mm,
  inset: (top: 4pt),
  stroke: (top: 0.6pt),
  said(name), text(fill: muted)[Date],
))

#text(fill: muted, tracking: 0.06em, upper[Distribution statement])
#v(-0.6em)
= #said(statement.title)

#statement.about.map(said).join(" ")

#if statement.replaces != "" [
  *This replaces an earlier statement*, which has this at the foot of each page: \
  #text(size: 8pt, fill: muted)[Record #statement.replaces]
]

#for warning in statement.warnings {
  block(width: 100%, inset: 8pt, stroke: 0.8pt, strong(said(warning)))
}

#for part in statement.listings {
  block(breakable: part.lines.len() > 8, above: 2.4em, listing(part))
}

#block(breakable: statement.signers.len() > 8, above: 2em)[
  == Signatures

  We agree to this distribution. The fingerprint at the foot of each page is the SHA-256 of its
  signed record, which `evenhand verify` checks.

  #for name in statement.signers + ("Executor",) { signature(name) }
]
