"""Files of messages on topics: MCAP, and ROS 1 and ROS 2 bags.

The containers are walked here, record by record, because their libraries need the index at the end of
the file and so give nothing of a bag that was cut short. `rosbags` decodes the messages.
"""
