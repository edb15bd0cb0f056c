export { writeCsv, type WriteCsvOptions } from './write-csv.js';
export { writeParquet, type WriteParquetOptions } from './write-parquet.js';
