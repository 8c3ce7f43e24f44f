import { Paper, Table, TableBody, TableCell, TableContainer, TableHead, TableRow } from "@mui/material";
import type { ReactElement } from "react";
import type { QueryPage } from "../../../server/api/query/shapes";
import { formatNumber } from "../../lib/format";
import { type Sorting, toggled } from "../../lib/order";
import { namesOf, pageUrl } from "../../lib/paths";
import { setQuery } from "../../lib/query-string";
import { SortingHead } from "../data-table";
import { PageLink } from "../page-link";
import { Pager } from "../pager";
import { choose, type Field, titleOf } from "./selection";

type Cell = QueryPage["resources"][number];

const COMPACT = {
  "& th, & td": { px: 1.25 },
  "& td": { whiteSpace: "nowrap", maxWidth: 220, overflow: "hidden", textOverflow: "ellipsis" },
};

function Value({ cell, field: { name } }: { cell: Cell; field: Field }): ReactElement {
  const [value, run] = [cell[name], String(cell.runPath)];
  if (name === "name")
    return (
      <PageLink
        href={`${pageUrl(run)}?cell=${cell.row}`}
        title={String(value)}
        sx={{ fontFamily: "ui-monospace, monospace" }}
      >
        {String(value).slice(0, 8)}
      </PageLink>
    );
  if (name === "runPath") return <span title={run}>{namesOf(run).at(-1)}</span>;
  return <>{typeof value === "number" ? formatNumber(value) : (value ?? "–")}</>;
}

const alignOf = ({ kind }: Field): "right" | undefined => (kind === "number" ? "right" : undefined);

function sortingOf(sort: string): Sorting {
  const [by, order] = sort.split(" ");
  return { by, descending: order === "desc" };
}

function sortBy({ name }: Field): void {
  const { descending } = toggled(sortingOf(new URLSearchParams(location.search).get("sort") ?? ""), name);
  choose("sort", [`${name} ${descending ? "desc" : "asc"}`]);
}

function Heading({ field, sort }: { field: Field; sort: string }): ReactElement {
  const { by, descending } = sortingOf(sort);
  const title = field.name === "runPath" ? "Run" : titleOf(field);
  return (
    <SortingHead
      title={title}
      align={alignOf(field)}
      sorting={by === field.name ? { by: title, descending } : undefined}
      onSort={() => sortBy(field)}
    />
  );
}

export function CellTable({
  page,
  columns,
  sort,
}: {
  page: QueryPage;
  columns: readonly Field[];
  sort: string;
}): ReactElement {
  const { resources, totalMatches, pageSize, startOffset } = page;
  return (
    <Paper variant="outlined">
      <TableContainer>
        <Table size="small" aria-label="Cells" sx={COMPACT}>
          <TableHead>
            <TableRow>
              {columns.map((field) => (
                <Heading key={field.name} field={field} sort={sort} />
              ))}
            </TableRow>
          </TableHead>
          <TableBody>
            {resources.map((cell) => (
              <TableRow key={String(cell.id)} hover>
                {columns.map((field) => (
                  <TableCell key={field.name} align={alignOf(field)}>
                    <Value cell={cell} field={field} />
                  </TableCell>
                ))}
              </TableRow>
            ))}
          </TableBody>
        </Table>
      </TableContainer>
      <Pager
        count={totalMatches}
        page={Math.min(startOffset / pageSize, Math.ceil(totalMatches / pageSize) - 1)}
        size={pageSize}
        onChange={(next, size) => setQuery({ page: String(next + 1), rows: String(size) }, { push: true })}
      />
    </Paper>
  );
}
