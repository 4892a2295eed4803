/* SPDX-License-Identifier: GPL-2.0-only */
/* Salvage of frames that were not acknowledged. */
#ifndef _MARAS_SALVAGE_H
#define _MARAS_SALVAGE_H

#include <linux/workqueue.h>

void maras_salvage_work(struct work_struct *work);

#endif /* _MARAS_SALVAGE_H */
