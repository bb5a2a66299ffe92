// The tools for recording, labelling and training.

import { menuOf } from "../parts.js";

export const open = () => ({ element: menuOf("research"), update() {} });
