export type { Channel } from "./channel";
export type { LogMessage } from "./entry-reader";
export { type ChannelInfo, type LogMessages, LogReader } from "./reader";
export { LogWriter, type LogWriterOptions } from "./writer";
