export type { Channel } from "../log/channel";
export type { LogMessage } from "../log/entry-reader";
export { type ChannelInfo, type LogMessages, LogReader } from "../log/reader";
export { LogWriter, type LogWriterOptions } from "../log/writer";
