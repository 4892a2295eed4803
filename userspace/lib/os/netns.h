/* SPDX-License-Identifier: GPL-2.0-only */
/* The identity of the caller's network namespace. */
#ifndef LIB_OS_NETNS_H
#define LIB_OS_NETNS_H

#include <stdint.h>

/* Names this network namespace in /run: no other has it until the next boot. */
uint64_t netns_cookie(void);

#endif
