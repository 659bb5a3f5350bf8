import { configure } from "fatewire";

configure({ codegen: false });
