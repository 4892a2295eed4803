/* SPDX-License-Identifier: GPL-2.0-only */
/* Tells the guest's first process what to run. */
#ifndef GUEST_JOB_H
#define GUEST_JOB_H

#include "guest/machine.h"

int job_write(const struct machine *machine, struct error *error);

#endif
