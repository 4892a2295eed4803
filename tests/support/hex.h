/* SPDX-License-Identifier: GPL-2.0-only */
/* Packets written out in a test. Each result lasts until the next is made. */
#ifndef SUPPORT_HEX_H
#define SUPPORT_HEX_H

#include <stdio.h>

#include "lib/prng.h"
#include "marasd/wire/message.h"

/* Exactly as long as it says, so that ASan sees a read past the end. */
struct span hex_copy(const uint8_t *bytes, size_t length);
/* Pairs of digits, with any spaces between them. */
struct span hex_read(const char *text);
/* Changes one to three bytes, often to values at the edges. */
struct span hex_mutate(const char *text, struct prng *prng);

#endif
