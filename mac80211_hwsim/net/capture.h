/* SPDX-License-Identifier: GPL-2.0-only */
/* A pcapng file, which can hold radio and Ethernet frames side by side. */
#ifndef NET_CAPTURE_H
#define NET_CAPTURE_H

#include <stdint.h>
#include <stdio.h>

enum capture_link {
	CAPTURE_RADIO,
	CAPTURE_WIRE,
};

/* The caller asks the stream for errors when it closes it. */
void capture_begin(FILE *file);
void capture_frame(FILE *file, enum capture_link link, uint64_t time_us,
		   const uint8_t *frame, uint32_t bytes);

#endif
