/* SPDX-License-Identifier: GPL-2.0-only */
/* The location service's messages. Documentation/internals/wire-format.md has the layout. */
#ifndef MARASD_SERVICES_LOCATION_WIRE_H
#define MARASD_SERVICES_LOCATION_WIRE_H

#include "marasd/services/service.h"

/* As many as fit in a message with IPv6. */
#define LOCATION_BATCH_ROWS 40

enum location_kind {
	LOCATION_UPDATE,
	LOCATION_LIST,
	LOCATION_REQUEST,
};

/* A link address of zeros withdraws the address. A request names only sites. */
struct location_row {
	struct address address;
	uint8_t link_address[LINK_ADDRESS_LENGTH];
	uint16_t seqno;
};

/* What an update or a list says of its site. */
struct location_report {
	uint32_t interval_ms;
	uint32_t digest;
	/* The range of addresses that a list's message covers. "Any" is an open end. */
	struct address after;
	struct address through;
};

/* Rows on their way into as many floods as they need. A list's must be in order. */
struct location_batch {
	struct service *service;
	enum location_kind kind;
	struct location_report report;
	size_t count;
	struct message_row rows[LOCATION_BATCH_ROWS];
};

void location_batch_add(struct location_batch *batch,
			const struct location_row *row);
/* Sends the last message, even if it has no rows. */
void location_batch_end(struct location_batch *batch);

typedef void location_row_reader(void *context, const struct location_row *row);

/* Returns false if the interval or the digest is missing. */
bool location_read_report(const struct message *message,
			  struct location_report *report);
void location_read_rows(const struct message *message,
			location_row_reader *read, void *context);

#endif
