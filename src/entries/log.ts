export type { Channel } from "../formats/log/channel";
export type { LogMessage } from "../formats/log/entry-reader";
export { type ChannelInfo, type LogMessages, LogReader } from "../formats/log/reader";
export { LogWriter, type LogWriterOptions } from "../formats/log/writer";
