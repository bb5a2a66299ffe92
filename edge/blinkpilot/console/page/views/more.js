// The views that are not needed every day.

import { menuOf } from "../parts.js";

export const open = () => ({ element: menuOf("more"), update() {} });
