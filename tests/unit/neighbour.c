// SPDX-License-Identifier: GPL-2.0-only
/* What a node remembers of its neighbours' interfaces. */
#include "marasd/core/neighbour.h"
#include "support/network.h"
#include "support/unit.h"

static struct node *node;

static bool accept_neighbour(void *context, const struct neighbour *neighbour)
{
	return true;
}

static void ignore_deletion(void *context, const struct neighbour *neighbour)
{
}

static void ignore_start(void *state, struct node *own, const void *settings)
{
}

static void ignore_stop(void *state)
{
}

static void ignore_loss(void *state, struct neighbour *neighbour)
{
}

void unit_set_up(void)
{
	static const struct protocol_ops idle = { .state_size = 1,
						  .start = ignore_start,
						  .stop = ignore_stop,
						  .neighbour_lost =
							  ignore_loss };
	static const struct platform_ops platform = {
		.set_neighbour = accept_neighbour,
		.delete_neighbour = ignore_deletion,
	};
	struct node_setup setup = { .protocol = &idle,
				    .platform = &platform,
				    .prefix = { network_address(0), 16 } };

	node = stack_create(&setup, 1);
}

void unit_tear_down(void)
{
	stack_destroy(node);
}

static struct neighbour *hear(int number, uint32_t ifindex)
{
	struct neighbour_key key = { network_address(number), ifindex };

	return neighbour_heard(node, &key);
}

static enum tx_status_support after_a_failed_frame(uint32_t ifindex)
{
	struct neighbour *neighbour = hear(1, ifindex);

	node_tx_status(node,
		       &(struct neighbour_key){ neighbour->address, ifindex },
		       &(struct tx_counts){ .asked = 1, .failed = 1 });
	return neighbour->tx_status;
}

TEST(driver_is_remembered_while_its_interface_has_no_neighbour)
{
	after_a_failed_frame(1);
	node_drop_neighbours(node, 1);
	assert_int_equal(hear(2, 1)->tx_status, TX_STATUS_RELIABLE);
	assert_int_equal(hear(2, 2)->tx_status, TX_STATUS_NONE);
}

TEST(radio_that_is_plugged_in_again_and_again_keeps_its_tx_status)
{
	after_a_failed_frame(1);
	for (uint32_t ifindex = 2; ifindex < 300; ifindex++) {
		assert_int_equal(after_a_failed_frame(ifindex),
				 TX_STATUS_RELIABLE);
		node_drop_neighbours(node, ifindex);
	}
	assert_int_equal(hear(2, 1)->tx_status, TX_STATUS_RELIABLE);
}
