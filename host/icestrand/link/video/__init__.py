"""The encoder of the video code.

`blocks` divides a frame once. For each frame, `prediction` turns the blocks' bytes into codes,
`rice` turns those into bits, and `encoder` adds the headers.

The steps work in arrays that they keep from frame to frame, by way of NumPy's `out`. The system
takes back a large array as soon as it is freed, and handing out its pages again for the next frame
would take longer than the arithmetic.
"""
