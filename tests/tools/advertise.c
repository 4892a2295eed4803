// SPDX-License-Identifier: GPL-2.0-only
/*
 * tool-advertise INTERFACE COUNT
 *
 * Sends maras route updates for COUNT hosts, from 198.18.1.0 on.
 */
#include <err.h>
#include <stdlib.h>
#include <unistd.h>

#include "marasd/linux/udp.h"
#include "protocols/maras/protocol.h"

#define ROWS 50

static bool send_updates(const struct udp *udp, unsigned int first)
{
	struct message_header header = { .has_sequence = true,
					 .sequence = first / ROWS };
	struct distance distance = { .seqno = 1, .cost = COST_UNIT };
	struct message_row rows[ROWS];
	struct message_writer writer;

	for (unsigned int i = 0; i < ROWS; i++) {
		uint8_t bytes[] = { 198, 18, 1 + (first + i) / 256, first + i };
		struct address address = address_from_bytes(bytes,
							    sizeof(bytes));

		rows[i] = distance_to_row(&distance, &address, 0);
	}
	message_begin(&writer, MARAS_MESSAGE_TYPE, 4, &header);
	message_add_number(&writer, MARAS_TLV_INTERVAL, 16000);
	message_add_rows(&writer, &update_min_cost_layout, rows, ROWS);
	return message_end(&writer) &&
	       udp_send(udp, NULL,
			&(struct datagram){ writer.bytes, writer.length, 1,
					    true, false });
}

int main(int argc, char **argv)
{
	struct interface interface = { 0 };
	struct address any = address_from_bytes((uint8_t[4]){ 0 }, 4);
	struct error error;
	struct udp udp;

	if (argc != 3)
		errx(2, "INTERFACE COUNT");
	interface.ifindex = if_nametoindex(argv[1]);
	if (udp_open(&udp, &interface, &any, MESSAGE_UDP_PORT, &error))
		errx(1, "%s", error.text);
	for (unsigned int first = 0; first < strtoul(argv[2], NULL, 10);
	     first += ROWS) {
		if (!send_updates(&udp, first))
			err(1, "cannot send an update");
		usleep(10000);
	}
	return 0;
}
