import {
  Paper,
  Table,
  TableBody,
  TableCell,
  TableContainer,
  TableHead,
  TableRow,
  TableSortLabel,
  TextField,
} from "@mui/material";
import { type ReactElement, type ReactNode, useState } from "react";
import { compare, containing, type Sorting, toggled } from "../lib/order";
import { EmptyState } from "./empty-state";
import { pageOf, Pager } from "./pager";

export type TableColumn<Row> = {
  title: string;
  /** What it sorts by and, without `cell`, shows. */
  value?: (row: Row) => string | number;
  cell?: (row: Row) => ReactNode;
  filterable?: boolean;
  align?: "right";
  noWrap?: boolean;
};

type Props<Row> = {
  label: string;
  rows: readonly Row[];
  columns: readonly TableColumn<Row>[];
  empty?: ReactNode;
  /** Without it the table has pages of its own. */
  footer?: ReactNode;
  isSelected?: (row: Row) => boolean;
  /** Short cuts for the mouse. A link in the row must do the same. */
  onClick?: (row: Row) => void;
  onDoubleClick?: (row: Row) => void;
};

type HeadProps = {
  title: string;
  sorting?: Sorting;
  /** It gets no direction, since `sorting` may be a click behind when clicks come quickly. */
  onSort: (title: string) => void;
  align?: "right";
  width?: number;
};

export function SortingHead({ title, sorting, onSort, align, width }: HeadProps): ReactElement {
  const active = sorting?.by === title;
  const direction = active && sorting.descending ? "desc" : "asc";
  return (
    <TableCell align={align} width={width} sortDirection={active && direction}>
      <TableSortLabel {...{ active, direction }} onClick={() => onSort(title)}>
        {title}
      </TableSortLabel>
    </TableCell>
  );
}

export function ColumnFilter({
  title,
  onChange,
}: {
  title: string;
  onChange: (text: string) => void;
}): ReactElement {
  return (
    <TextField
      type="search"
      variant="standard"
      size="small"
      fullWidth
      placeholder="Filter"

      onChange={(event) => onChange(event.target.value)}
      slotProps={{ htmlInput: { "aria-label": `Filter by ${title.toLowerCase()}` } }}
      sx={{ "& input": { fontSize: 14 } }}
    />
  );
}

function arranged<Row>(
  { rows, columns }: Props<Row>,
  filters: Map<string, string>,
  sorting?: Sorting,
): readonly Row[] {
  const valueIn = (title: string) => columns.find((column) => column.title === title)?.value ?? (() => "");
  const tests = [...filters].map(
    ([title, text]) =>
      (row: Row) =>
        containing(text)(String(valueIn(title)(row))),
  );
  const passing = rows.filter((row) => tests.every((passes) => passes(row)));
  if (!sorting) return passing;
  const [value, sign] = [valueIn(sorting.by), sorting.descending ? -1 : 1];
  return passing.sort((a, b) => sign * compare(value(a), value(b)));
}

/** A table of rows that the page holds, which it sorts, filters and pages. */
export function DataTable<Row>(props: Props<Row>): ReactElement {
  const { label, columns, empty, footer, isSelected, onClick, onDoubleClick } = props;
  const [sorting, setSorting] = useState<Sorting>();
  const [filters, setFilters] = useState(new Map<string, string>());
  const [paging, setPaging] = useState({ page: 0, size: 25 });
  const rows = arranged(props, filters, sorting);
  const { page, shown } =
    footer === undefined ? pageOf(rows, paging.page, paging.size) : { page: 0, shown: rows };
  return (
    <Paper variant="outlined" sx={{ overflow: "hidden" }}>
      <TableContainer tabIndex={0} hidden={props.rows.length === 0}>
        <Table
          size="small"
          aria-label={label}
          sx={{
            "& td": { overflowWrap: "break-word", maxWidth: "40rem" },
            "& td a": { overflowWrap: "anywhere" },
          }}
        >
          <TableHead>
            <TableRow sx={{ whiteSpace: "nowrap", height: 44 }}>
              {columns.map(({ title, value, align }, index) =>
                value ? (
                  <SortingHead
                    key={index}
                    {...{ title, sorting, align }}
                    onSort={(by) => setSorting((last) => toggled(last, by))}
                  />
                ) : (
                  <TableCell key={index} align={align}>
                    {title}
                  </TableCell>
                ),
              )}
            </TableRow>
            {columns.some(({ filterable }) => filterable) && (
              <TableRow>
                {columns.map(({ title, filterable }, index) => (
                  <TableCell key={index} component="td">
                    {filterable && (
                      <ColumnFilter
                        title={title}
                        onChange={(text) => setFilters(new Map(filters).set(title, text))}
                      />
                    )}
                  </TableCell>
                ))}
              </TableRow>
            )}
          </TableHead>
          <TableBody>
            {shown.map((row, index) => (
              <TableRow
                key={index}
                hover
                selected={isSelected?.(row)}
                onClick={() => onClick?.(row)}
                onDoubleClick={() => onDoubleClick?.(row)}
                sx={{ height: 40 }}
              >
                {columns.map(({ cell, value, align, noWrap }, index) => (
                  <TableCell key={index} align={align} sx={noWrap ? { whiteSpace: "nowrap" } : undefined}>
                    {(cell ?? value)?.(row)}
                  </TableCell>
                ))}
              </TableRow>
            ))}
          </TableBody>
        </Table>
      </TableContainer>
      {rows.length === 0 && (
        <EmptyState>{props.rows.length > 0 ? "Nothing matches. Shorten a filter." : empty}</EmptyState>
      )}
      {footer === undefined && props.rows.length > 5 && (
        <Pager
          count={rows.length}
          page={page}
          size={paging.size}
          onChange={(page, size) => setPaging({ page, size })}
        />
      )}
      {footer}
    </Paper>
  );
}
