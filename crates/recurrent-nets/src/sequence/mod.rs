//! Recurrent and convolutional networks over windows.
